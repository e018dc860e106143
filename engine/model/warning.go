package model

// A Warning says why a result may not deserve trust. Programs should read its Kind,
// About and Figures: the wording of its texts may change from one release to the next.
type Warning struct {
	// Kind is a short name that stays the same, such as "few_failures".
	Kind  string
	About Subject
	// SmallSample is set if more cycles or replicates would end the doubt.
	SmallSample bool
	// Figures holds the numbers that the texts were made from, by name.
	Figures map[string]float64
	// Text is for the engineer, with the remedy. Summary is for one who only acts on the advice.
	Text, Summary string
}

// A Subject is what a warning casts doubt on.
type Subject string

// The subjects.
const (
	// AboutRate doubts a figure. Pricing the same policy again can settle it.
	AboutRate Subject = "rate"
	// AboutPolicy doubts that the policy is the best, or can be followed. Pricing it again settles nothing.
	AboutPolicy Subject = "policy"
	// AboutData doubts that the model describes the real units.
	AboutData Subject = "data"
)
