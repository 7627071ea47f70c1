package control

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"clvf/control/internal/promise"
	"clvf/internal/numeric/lqr"
	"clvf/solver/system"
	"clvf/solver/table"
)

// The choice of backups. It decides how low the promises are and what a step costs, and not whether they are true.
const (
	// levelRatio is how many times higher each hand-over level is than the next.
	levelRatio = 2.5
	// heightOverTable is the highest promise, in units of the table's largest value or the largest loss in the ranges.
	heightOverTable = 2
	// runTimeConstants is the longest run, in time constants of the local law, and maxRunSteps the longest in periods.
	runTimeConstants, maxRunSteps = 200, 200_000
	// localTimeConstants is the most of a run that the local law may take.
	localTimeConstants = 30
	// outsideValue is what the policy gives as the value where next to no node around the state has a finite one.
	outsideValue = 0.99 * math.MaxFloat32
)

// certify returns the group's certificate.
func (g *group) certify(t *table.Table, o Options) promise.Certificate {
	sys, terminal, period := g.System, g.local.terminal, o.Period
	switch {
	case !canRest(sys) && period > periodLimit(sys):
		return promise.Nothing(periodTooLong(sys, period, periodLimit(sys)))
	case promise.IsDisturbed(sys):
		return promise.Robust(sys, period, o.Delay)
	case !canRest(sys):
		return promise.Restless(sys, period)
	case terminal == nil:
		return promise.Nothing(whyNoTerminalSet(sys, g.local.gain, period))
	}
	largestLoss := 0.0
	for _, s := range sys.States {
		largestLoss = max(largestLoss, s.Weight*max(s.Range.Max-s.Equilibrium, s.Equilibrium-s.Range.Min))
	}
	timeConstant := max(1/terminal.DecayRate()/period, 1) // in periods
	backups := promise.Backups{
		MaxHeight: heightOverTable * max(t.Level, largestLoss), MaxValue: outsideValue,
		MaxSteps:      int(min(runTimeConstants*timeConstant, maxRunSteps)),
		MaxLocalSteps: int(min(localTimeConstants*timeConstant, maxRunSteps)),
	}
	if g.valueFunction.gridless {
		backups.Policy, backups.MaxSteps = newGentleLaw(sys, period), 2*backups.MaxLocalSteps
		backups.Levels = []float64{largestLoss / 2 / levelRatio, largestLoss / 2 / levelRatio / levelRatio}
		return promise.Runs(terminal, backups)
	}
	backups.Policy = newPolicy(g, t)
	for level := largestLoss / 2; level > g.local.handOver/levelRatio || backups.Levels == nil; level /= levelRatio {
		backups.Levels = append(backups.Levels, level)
	}
	return promise.Runs(terminal, backups)
}

// whyNoTerminalSet explains why a system that can rest gets no promise, and names a cure.
func whyNoTerminalSet(sys *system.System, gain [][]float64, period float64) string {
	rate, state := lqr.Unreached(sys.Linearization())
	equilibrium, _ := sys.Equilibrium()
	longest := 0.0
	if rate > sys.Gamma { // or else no period is short enough
		longest = longestPeriod(sys, gain)
	}
	switch {
	case longest > 0 && longest < period:
		return periodTooLong(sys, period, longest)
	case rate > sys.Gamma && !(sys.Clearance(equilibrium) > 0 && isInsideRanges(sys, equilibrium)):
		return "The equilibrium lies on a limit or at the end of a range, so no set around it can be kept. Move the limit, or widen the range."
	case rate > sys.Gamma:
		return fmt.Sprintf("No linear law was found that holds %s at the equilibrium. Leave each control room on both sides of "+
			"its equilibrium, and replace a jump of the rates there, such as sign, by a smooth function such as tanh.", listStates(sys))
	case rate > 1e-6*sys.TimeScales().Slowest():
		return fmt.Sprintf("Near the equilibrium no control moves %s, which by itself decays at only %.3g/s. Solve with a gamma under that.",
			sys.States[state].Name, rate)
	}
	return fmt.Sprintf("Near the equilibrium no control moves %s, or a combination of states that is mostly %[1]s, and it does not decay by itself. "+
		"No gamma is low enough. Add a control that reaches it, leave it out of the model, or take an equilibrium at which "+
		"it can be steered, such as a car's at a steady speed.", sys.States[state].Name)
}

func periodTooLong(sys *system.System, period, longest float64) string {
	return fmt.Sprintf("The control period of %.3g s is too long for the dynamics of %s. Run the loop at %s or faster.",
		period, listStates(sys), rateText(longest))
}

func isInsideRanges(sys *system.System, x []float64) bool {
	for i, s := range sys.States {
		if !s.Periodic && (x[i] <= s.Range.Min || x[i] >= s.Range.Max) {
			return false
		}
	}
	return true
}

func listStates(sys *system.System) string { return strings.Join(sys.StateNames(), ", ") }

// rateText gives the rate of a period, rounded up to two digits so that it is still fast enough.
func rateText(period float64) string {
	step := math.Pow10(int(math.Floor(-math.Log10(period))) - 1)
	return strconv.FormatFloat(math.Ceil(1/period/step)*step, 'g', 12, 64) + " Hz"
}
