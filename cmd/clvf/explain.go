package main

import (
	"cmp"
	"fmt"
	"io"
	"maps"
	"math"
	"slices"
	"strings"
	"text/tabwriter"
	"unicode/utf8"

	"clvf/solver/table"
)

const pageWidth = 100

// explainTable is info in plain words.
func explainTable(w io.Writer, t *table.Table) error {
	s := summarize(t)
	var page strings.Builder
	fmt.Fprintf(&page, "%s, gamma %g", s.Name, s.Gamma)
	for _, name := range slices.Sorted(maps.Keys(s.Parameters)) {
		fmt.Fprintf(&page, ", %s = %g", name, s.Parameters[name])
	}
	fmt.Fprintf(&page, "\n\nGuarantee: %s\n", verdict(t))
	writeWrapped(&page, promise(s))
	writeWrapped(&page, s.Reason)
	if len(s.InvariantSet) > 0 {
		fmt.Fprintf(&page, "\nSmallest invariant set: V = %.3g. Inside it,\n", s.Floor)
		for _, bound := range s.InvariantSet {
			fmt.Fprintf(&page, "  %s\n", bound)
		}
	}
	page.WriteString("\nSubsystems:\n")
	writeParts(&page, s.Subsystems)
	if slices.ContainsFunc(s.Subsystems, func(p partSummary) bool { return len(p.CutBy) > 0 }) {
		writeWrapped(&page, "Values are about runs that stay inside the ranges. Where a range cuts the region, a wider one would enlarge it.")
	}
	if len(s.Warnings) > 0 {
		page.WriteString("\nWarnings:\n")
		for _, warning := range s.Warnings {
			writeWrapped(&page, warning)
		}
	}
	_, err := io.WriteString(w, page.String())
	return err
}

// String rounds up, so that the printed bound still holds.
func (b stateBound) String() string {
	if b.Within == 0 {
		return fmt.Sprintf("%s stays at %.4g", b.State, b.Centre)
	}
	step := math.Pow10(int(math.Floor(math.Log10(b.Within))) - 2)
	distance := fmt.Sprintf("%.3g %s", math.Ceil(b.Within/step-1e-6)*step, b.Unit)
	return fmt.Sprintf("%s stays within %s of %.4g", b.State, strings.TrimSpace(distance), b.Centre)
}

// verdict is the guarantee in a few words.
func verdict(t *table.Table) string {
	text := string(t.Guarantee)
	switch t.Guarantee {
	case table.Unchecked:
		return text
	case table.ExactBelowLevel, table.CLF:
		text += fmt.Sprintf(", where V < %.4g", t.Level)
	}
	if t.Sampled {
		text += " (sampled)"
	}
	if slices.ContainsFunc(t.Parts, func(p table.Part) bool { return !p.Converged }) {
		text += ", but NOT CONVERGED"
	}
	return text
}

func promise(s tableSummary) string {
	from := fmt.Sprintf("From any state with a value V below %.4g,", s.Level)
	if s.Guarantee == table.Exact {
		from = "From any state with a finite value V,"
	}
	const loss = "the largest weighted distance of a state from its equilibrium can be kept under"
	switch {
	case s.Guarantee == table.Unchecked:
		return fmt.Sprintf("Nothing is promised. The table is tested and used below V = %.4g.", s.Level)
	case slices.ContainsFunc(s.Subsystems, func(p partSummary) bool { return !p.Converged }):
		return "Nothing is promised, because the values had not settled when the solve ended."
	case s.Level == 0:
		return "Nothing is promised: the set in which this guarantee holds is empty."
	case s.Tolerance > 0:
		return fmt.Sprintf("%s dV/dt can be kept under -%g V + %.3g. So V ends below %.3g, and need not reach 0.", from, s.Gamma, s.Tolerance, s.Residual)
	case s.Gamma == 0:
		return fmt.Sprintf("%s %s V for ever. At gamma 0 it need not shrink.", from, loss)
	case s.Floor > 0:
		return fmt.Sprintf("%s %s %.3g + (V - %.3[3]g) e^(-%g t).", from, loss, s.Floor, s.Gamma)
	}
	return fmt.Sprintf("%s %s V e^(-%g t), which halves every %.3g s.", from, loss, s.Gamma, math.Ln2/s.Gamma)
}

func writeParts(page *strings.Builder, parts []partSummary) {
	list := func(names []string) string { return cmp.Or(strings.Join(names, " "), "none") }
	columns := tabwriter.NewWriter(page, 0, 0, 2, ' ', 0)
	fmt.Fprintln(columns, "  states\tcontrols\tnodes\tconverged\testimated error\tregion cut by the range of")
	for _, p := range parts {
		nodes, converged := strings.ReplaceAll(strings.Trim(fmt.Sprint(p.Nodes), "[]"), " ", "x"), "no"
		if p.Converged {
			converged = "yes"
		}
		fmt.Fprintf(columns, "  %s\t%s\t%s\t%s\t%s\t%s\n", list(p.States), list(p.Controls), nodes, converged, estimate(p.Error), list(p.CutBy))
	}
	columns.Flush()
}

// estimate words a relative error, of which zero means unknown.
func estimate(share float64) string {
	if share == 0 {
		return "unknown"
	}
	return fmt.Sprintf("%.2f %%", 100*share)
}

func writeWrapped(page *strings.Builder, paragraph string) {
	line := " "
	for word := range strings.FieldsSeq(paragraph) {
		if line != " " && utf8.RuneCountInString(line+word) >= pageWidth {
			page.WriteString(line + "\n")
			line = " "
		}
		line += " " + word
	}
	if line != " " {
		page.WriteString(line + "\n")
	}
}
