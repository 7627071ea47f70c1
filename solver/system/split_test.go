package system

import (
	"fmt"
	"strings"
	"testing"
)

func describeSplit(s *System) string {
	return fmt.Sprint(collect(s.Split(), func(part Subsystem) string { return fmt.Sprint(part.States, part.Controls) }))
}

func TestSplitFindsThePapersSubsystemsWithNoHint(t *testing.T) {
	for name, want := range map[string]string{
		"double_integrator": "[[0 1] [0]]",
		"nonlinear_2d":      "[[0] [0] [1] [1]]",
		"multi_input_3d":    "[[0 2] [0 2] [1 2] [1 2]]",
		"single_input_3d":   "[[0 2] [0] [1 2] [0]]",
		"quadrotor_10d":     "[[0 1 2 3] [0] [4 5 6 7] [1] [8 9] [2]]",
	} {
		if got := describeSplit(mustLoad(t, name)); got != want {
			t.Errorf("%s: got %s, want %s", name, got, want)
		}
	}
}

func TestListedSubsystemsAreKept(t *testing.T) {
	text, _ := Builtin("multi_input_3d")
	if got := describeSplit(mustParse(t, string(text)+"subsystems: [[x3, x2, x1]]")); got != "[[0 1 2] [0 1 2]]" {
		t.Errorf("got %s", got)
	}
}

func TestCouplingThatIsSetToZeroLetsTheSystemSplit(t *testing.T) {
	const coupled = "parameters: {k: 1}\nstates: {a: {range: [-1, 1], rate: k*b + u}, b: {range: [-1, 1], rate: k*a + v}}\n" +
		"controls: {u: {range: [-1, 1]}, v: {range: [-1, 1]}}"
	if len(mustParse(t, coupled).Split()) != 1 || len(mustParse(t, strings.Replace(coupled, "k: 1", "k: 0", 1)).Split()) != 2 {
		t.Error("want one part, then two")
	}
}

func TestSubsystemsHaveTheRatesOfTheWhole(t *testing.T) {
	s, whole := mustLoad(t, "quadrotor_10d"), make([]float64, 10)
	s.Rate(whole, someState, someControl, nil)
	for _, part := range s.Split() {
		rate := make([]float64, len(part.States))
		part.System.Rate(rate, pick(someState, part.States), pick(someControl, part.Controls), nil)
		requireNear(t, "a part's rate", rate, pick(whole, part.States))
	}
	if _, err := s.Subsystem([]int{1, 0}); err == nil || !strings.Contains(err.Error(), "the rate of x2 depends on x3") {
		t.Errorf("got %v", err)
	}
}

func TestEquivalenceIgnoresNamesAndNothingElse(t *testing.T) {
	s := mustParse(t, pendulum)
	if !s.Equivalent(mustParse(t, strings.NewReplacer("angle", "a", "b*speed", "speed*b").Replace(pendulum))) {
		t.Error("other names made another system")
	}
	for old, changed := range map[string]string{"0.3": "0.4", "b: 0.1": "b: 0.2", "1.5]": "1.6]", "rate: speed": "weight: 2, rate: speed", "- b": "+ b"} {
		if s.Equivalent(mustParse(t, strings.Replace(pendulum, old, changed, 1))) {
			t.Errorf("%s went unnoticed", changed)
		}
	}
}

func TestOddnessNeedsSymmetricRatesRangesAndLimits(t *testing.T) {
	if !mustParse(t, pendulum).IsOdd() || !mustLoad(t, "quadrotor_10d").IsOdd() {
		t.Error("an odd system was missed")
	}
	for old, changed := range map[string]string{"sin(angle)": "angle^2", "1.5]": "1]", "[-2, 2]": "[-2, 3]", "rate: speed": "limits: [null, 1], rate: speed"} {
		if mustParse(t, strings.Replace(pendulum, old, changed, 1)).IsOdd() {
			t.Errorf("odd with %s", changed)
		}
	}
}
