package region

import (
	"fmt"
	"strings"

	"clvf/solver/table"
)

func explainExact(t *table.Table, found finding) string {
	if found.level == 0 {
		return fmt.Sprintf("%s %s, so nothing is guaranteed.", sharing(t), nearFailure(t, found))
	}
	text := fmt.Sprintf("%s From every state tried below level %.3g, one control signal served them all, "+
		"so there the largest of their values is the CLVF, to within %.2g %% and the grid's own error.", sharing(t), t.Level, 100*allowance)
	if found.failure != nil {
		text += fmt.Sprintf(" None was found from %s, so above that level the value may be too low.", describe(t, found.failure))
	}
	return text + coverage(t)
}

func explainSum(t *table.Table, exact finding) string {
	text := sharing(t) + " The sum of their values was asked for."
	if exact.failure != nil {
		text = fmt.Sprintf("%s %s, so the sum V of their values is used instead of the largest.", sharing(t), nearFailure(t, exact))
	}
	if t.Tolerance >= t.System.Gamma*t.Level {
		text += " That bounds the state, but does not bring it to the equilibrium: from some states V cannot be made to fall."
	}
	return text + coverage(t)
}

func nearFailure(t *table.Table, found finding) string {
	return "No control signal was found that serves them all even from " + describe(t, found.failure) + ", near the equilibrium"
}

func sharing(t *table.Table) string {
	var names []string
	for j, shared := range NewAdmissible(t).shared {
		if shared {
			names = append(names, t.System.Controls[j].Name)
		}
	}
	if names == nil {
		return "The subsystems share no control."
	}
	return "The subsystems share " + strings.Join(names, ", ") + "."
}

func describe(t *table.Table, x []float64) string {
	var terms []string
	for i, s := range t.System.States {
		terms = append(terms, fmt.Sprintf("%s = %.3g", s.Name, x[i]))
	}
	return "(" + strings.Join(terms, ", ") + ")"
}

func coverage(t *table.Table) string {
	if t.Sampled {
		return " The full grid is too large to visit, so the states were sampled."
	}
	return ""
}
