package sweep

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"dmgsh/luabind/internal/table"
)

// An Identity tells one sweep from another.
type Identity struct {
	Points int
	Seed   uint64
	// Traits are all else that the rows depend on, as strings. Each name must fit
	// the sentence "they differ in ...".
	Traits table.Record
}

// The traits that every release spells alike.
const (
	GridTrait    = "the grid"
	IDTrait      = "the id"
	VersionTrait = "the version of dmgsh"
)

// Unportable ends a trait that another release may give another value, such as
// a digest of compiled code.
const Unportable = "~"

func (id Identity) trait(name string) string {
	value, _ := id.Traits.Get(name).(string)
	return value
}

// version knows that release 0.1.0 recorded none beside an id.
func (id Identity) version() string { return cmp.Or(id.trait(VersionTrait), "0.1.0") }

func (id Identity) sameRelease(other Identity) bool { return id.version() == other.version() }

func (id Identity) isLaterThan(other Identity) bool {
	numbers := func(version string) []int {
		n := make([]int, 3)
		_, _ = fmt.Sscanf(version, "%d.%d.%d", &n[0], &n[1], &n[2])
		return n
	}
	return slices.Compare(numbers(id.version()), numbers(other.version())) > 0
}

// difference names what sets two sweeps apart, or is "". Between releases it
// looks no further than the seed, the grid and the id.
func (id Identity) difference(other Identity) string {
	switch {
	case id.Seed != other.Seed:
		return fmt.Sprintf("the seed (%d and %d)", other.Seed, id.Seed)
	case id.Points != other.Points:
		return fmt.Sprintf("the grid (%d and %d points)", other.Points, id.Points)
	case id.sameRelease(other):
		return Changed(id.Traits, other.Traits)
	case id.surelyDiffers(other, GridTrait):
		return GridTrait
	case id.trait(IDTrait) != other.trait(IDTrait):
		return IDTrait
	}
	return ""
}

// surelyDiffers and surelyAgrees compare a trait between releases.
func (id Identity) surelyDiffers(other Identity, name string) bool {
	a, b := id.trait(name), other.trait(name)
	return a != b && a != "" && b != "" && !strings.HasSuffix(a, Unportable) && !strings.HasSuffix(b, Unportable)
}

func (id Identity) surelyAgrees(other Identity, name string) bool {
	return strings.TrimSuffix(id.trait(name), Unportable) == strings.TrimSuffix(other.trait(name), Unportable)
}

// Changed names the first trait that differs between a and b, or is "".
func Changed(a, b table.Record) string {
	for _, f := range slices.Concat(a, b) {
		if a.Get(f.Name) != b.Get(f.Name) {
			return f.Name
		}
	}
	return ""
}

// doubts says what could not be checked in a checkpoint of another release.
func (id Identity) doubts(stored Identity) string {
	text := "the code of run and its variables could not be checked"
	if id.trait(IDTrait) != "" {
		text = "its id agrees, but it could not be checked that both releases compute the same rows"
	}
	if !id.surelyAgrees(stored, GridTrait) {
		text += ", nor could the models and functions in the grid"
	}
	for _, f := range id.Traits {
		if f.Name != VersionTrait && id.surelyDiffers(stored, f.Name) {
			return text + ", except that " + f.Name + " has changed"
		}
	}
	return text
}
