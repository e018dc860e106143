// Package warn is the catalogue of warnings. Each kind has one function, which
// takes its figures and makes both of its texts from them.
package warn

import "dmgsh/engine/model"

type figures = map[string]float64

// Add gives r more warnings. It is the one way in, so that r's two lists agree.
func Add(r *model.Result, warnings ...model.Warning) {
	for _, w := range warnings {
		r.Warnings, r.Doubts = append(r.Warnings, w.Text), append(r.Doubts, w)
	}
}

// Texts returns the engineer's text of each warning.
func Texts(warnings []model.Warning) (texts []string) {
	for _, w := range warnings {
		texts = append(texts, w.Text)
	}
	return texts
}
