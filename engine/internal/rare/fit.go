package rare

import (
	"math"
	"slices"

	"dmgsh/engine/internal/tilt"
)

// A proposal holds the density of each row's draws in each state.
type proposal struct {
	rows  [rows]*tree // nil for a row that is not tilted
	frame *frame
}

var even = tilt.NewDensity(&tilt.Even)

// density returns that of a draw, and the share of such draws that are sent anywhere instead.
func (p *proposal) density(row int, s *state) (d *tilt.Density, wild float64) {
	t := p.rows[row]
	if t == nil {
		return even, 0
	}
	wild = t.wild[s.cell()]
	if s[afterExtreme] > 0 {
		// An extreme draw can start a long run of ordinary ones, as a storm does. More wild draws would hide what that counts for.
		wild *= 0.03
	}
	return t.density(s), wild
}

// fit returns the proposal that makes the draws of the elite likely. It also sends about the
// given number of draws anywhere, in each unit like those of the last round.
func fit(last []sample, elite []ranked, wild float64) *proposal {
	p, visits := new(proposal), visitsOf(last)
	each := wildPerCell(&visits, wild*float64(len(last)))
	for row, examples := range examplesOf(elite) {
		if visits[row] == nil && examples == nil {
			continue
		}
		t := &tree{nodes: make([]node, 1)}
		for cell := range t.wild {
			t.wild[cell] = mostWild
			if visits[row] != nil {
				t.wild[cell] = min(each/visits[row][cell], mostWild)
			}
		}
		t.grow(0, examples, threefold{tilt.Even, tilt.Even, tilt.Even}, 0)
		p.rows[row] = t
	}
	return p
}

// visits counts the draws of each row in each cell.
type visits [rows]*[cells]float64

func visitsOf(samples []sample) (v visits) {
	// A rough count serves, so a large round gives only its first units.
	const enough = 500
	some := samples[:min(len(samples), enough)]
	each := float64(len(samples)) / float64(len(some))
	for k := range some {
		for n := range some[k].draws {
			d := &some[k].draws[n]
			if v[d.row] == nil {
				v[d.row] = new([cells]float64)
			}
			v[d.row][d.state.cell()] += each * float64(d.count)
		}
	}
	return v
}

// examplesOf sorts the elite's draws by row. It thins out the lightest units by systematic
// resampling, as they would take time and change little.
func examplesOf(elite []ranked) (byRow [rows][]example) {
	// Past about this many units, more give a closer fit than is worth their time.
	const enough = 1000
	most, sum := ceiling(elite), 0.0
	for _, s := range elite {
		sum += min(s.weight/most, 1)
	}
	slight, owed, kept := sum/enough, 0.0, 0
	for _, s := range elite {
		weight := min(s.weight/most, 1)
		if weight < slight {
			owed += weight
			if owed < slight {
				continue
			}
			owed, weight = owed-slight, slight
		}
		kept++
		for _, d := range s.draws {
			byRow[d.row] = append(byRow[d.row], example{d.state, d.bin, uint8(kept % 2), float32(weight) * d.count})
		}
	}
	return byRow
}

// ceiling returns the weight at which the few heaviest samples are cut off, or they alone would shape the proposal (Ionides, 2008).
func ceiling(elite []ranked) float64 {
	if len(elite) == 0 {
		return 1
	}
	weights := make([]float64, len(elite))
	for k, s := range elite {
		weights[k] = s.weight
	}
	slices.Sort(weights)
	cut := math.Sqrt(float64(len(weights))) / 3
	if !math.IsInf(elite[len(elite)-1].score, 1) {
		cut = max(cut, min(float64(len(weights))/5, 30)) // on the way to failure, headway counts for more than a true fit
	}
	return weights[len(weights)-1-int(cut)]
}

// mostWild is the largest share of a cell's draws that are sent anywhere.
const mostWild = 0.15

// wildPerCell spreads a number of wild draws evenly over the cells, as far as each can
// take them. So a state that is seldom met gets its own.
func wildPerCell(v *visits, wild float64) float64 {
	var room []float64
	for _, row := range v {
		for cell := 0; row != nil && cell < cells; cell++ {
			if row[cell] > 0 {
				room = append(room, mostWild*row[cell])
			}
		}
	}
	slices.Sort(room)
	for k, most := range room {
		if each := wild / float64(len(room)-k); each < most {
			return each
		}
		wild -= most
	}
	return math.Inf(1)
}
