package trait

import "testing"

func TestEachTraitCanBeAReason(t *testing.T) {
	for s := Set(1); s < end; s <<= 1 {
		if Method(0).Refusal(s) == "" || Method(0).Takes(s) {
			t.Errorf("trait %b is refused with no reason, or not at all", s)
		}
	}
	if got := Direct.Refusal(AgeLimit | Healing | Rule); got != "it has healing" {
		t.Errorf("the first trait that is refused should be named, got %q", got)
	}
}
