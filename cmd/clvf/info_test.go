package main

import (
	"strings"
	"testing"

	"clvf/solver/grid"
	"clvf/solver/system"
	"clvf/solver/table"
)

// madeUpTable saves t.npz after change has made it the case in hand.
func madeUpTable(t *testing.T, change func(*table.Table, *table.Part)) {
	t.Helper()
	inNewFolder(t)
	sys, err := system.Parse("line", []byte(strings.Replace(unstableLine, "rate:", "unit: m, weight: 2, rate:", 1)), system.Overrides{})
	if err != nil {
		t.Fatal(err)
	}
	part := table.Part{Subsystem: sys.Split()[0], Grid: grid.New(grid.Uniform(-2, 2, 3)), Values: []float32{4, 0, 4}, Converged: true}
	made := &table.Table{System: sys, Guarantee: table.Exact, Level: 3, Reason: "Because.", Parts: []table.Part{part}, Gain: [][]float64{{2}}}
	change(made, &made.Parts[0])
	if err := made.Save("t.npz"); err != nil {
		t.Fatal(err)
	}
}

func TestInfoSaysWhatHoldsInPlainWords(t *testing.T) {
	for want, change := range map[string]func(*table.Table, *table.Part){
		"V e^(-0.1 t), which halves every 6.93 s. Because.": func(*table.Table, *table.Part) {},
		"exact_below_level, where V < 3 (sampled)":          func(t *table.Table, _ *table.Part) { t.Guarantee, t.Sampled = table.ExactBelowLevel, true },
		"So V ends below 0.5, and need not reach 0":         func(t *table.Table, _ *table.Part) { t.Guarantee, t.Tolerance = table.CLF, 0.05 },
		"Nothing is promised":                               func(t *table.Table, _ *table.Part) { t.Guarantee = table.Unchecked },
		"Warnings: Mind the gap.":                           func(t *table.Table, _ *table.Part) { t.Warnings = []string{"Mind the gap."} },
		"x stays within 0.25 m of 0":                        func(_ *table.Table, p *table.Part) { p.Floor = 0.5 },
		"under 0.5 + (V - 0.5) e^(-0.1 t)":                  func(_ *table.Table, p *table.Part) { p.Floor = 0.5 },
		"x stays within 0.251 m of 0":                       func(_ *table.Table, p *table.Part) { p.Floor = 0.5002 },
		"the set in which this guarantee holds is empty":    func(t *table.Table, _ *table.Part) { t.Guarantee, t.Level = table.ExactBelowLevel, 0 },
		"NOT CONVERGED Nothing is promised":                 func(_ *table.Table, p *table.Part) { p.Converged = false },
		"the range of x u 3 yes 1.20 % x":                   func(_ *table.Table, p *table.Part) { p.Error, p.CutBy = 0.012, []int{0} },
	} {
		madeUpTable(t, change)
		requireWords(t, strings.Join(strings.Fields(clvf(t, "info", "t.npz").succeeds(t)), " "), want)
	}
}

func TestInfoJSONHasTheFixedKeysAndNoNull(t *testing.T) {
	madeUpTable(t, func(*table.Table, *table.Part) {})
	text := strings.Join(strings.Fields(clvf(t, "info", "t.npz", "--json").succeeds(t)), "")
	requireWords(t, text, `"gamma":0.1`, `"guarantee":"exact"`, `"level":3`, `"subsystems":[{"states":["x"],"controls":["u"],"nodes":[3],"converged":true`)
	if strings.Contains(text, "null") {
		t.Errorf("got %s", text)
	}
}
