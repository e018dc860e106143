package callback

import (
	"errors"

	"dmgsh/luabind/internal/callback/library"
	"dmgsh/luabind/internal/callback/translate"
)

// A bystander is a translated function of one number in a serial run. It stands
// in for the VM at each call that finds what it reads unchanged: a curve is asked
// thousands of times for each unit, and seldom is what made the run serial.
type bystander struct{ machine *translate.Machine }

var errDeclined = errors.New("the call is left to the VM")

// newBystander returns nil for a function that cannot be one.
func (f *Func) newBystander(r *run) *bystander {
	if f.role.Stream || f.role.Form != Numeric || f.host.Fastest != Translated {
		return nil
	}
	program, _ := f.translate()
	if program == nil || !program.Current() {
		return nil
	}
	return &bystander{program.NewMachine(translate.Supervisor{
		Stop:    &r.stopped,
		Stopped: func() { panic(errDeclined) },
		GiveUp:  func(*library.Obstacle) { panic(errDeclined) },
	})}
}

// call reports false if the VM must make the call. Nothing has been changed then.
func (b *bystander) call(x float64) (result float64, ok bool) {
	if !b.machine.Current() {
		return 0, false
	}
	defer func() { _ = recover() }() // whatever went wrong, the VM meets it too
	b.machine.Pass(nil, x, 0, 0)
	return b.machine.Call(b.machine.Main), true
}
