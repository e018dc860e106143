package lists

import (
	"slices"
	"strconv"
	"testing"
)

func TestOrderIsKept(t *testing.T) {
	for name, got := range map[string][]string{
		"Map":   Map([]int{3, 1}, strconv.Itoa),
		"Pick":  Pick([]string{"1", "2", "3"}, []int{2, 0}),
		"ByKey": ByKey(map[int]string{9: "1", -4: "3"}),
	} {
		if !slices.Equal(got, []string{"3", "1"}) {
			t.Errorf("%s gave %q, want 3 and 1", name, got)
		}
	}
}

// Callers tell an absent list by nil.
func TestMapOfNothingIsNil(t *testing.T) {
	if got := Map([]int{}, strconv.Itoa); got != nil {
		t.Errorf("got %#v", got)
	}
}
