package param

import (
	"fmt"
	"strings"
)

// Reference describes the parameters in a Markdown table.
func (s *Set) Reference() string {
	var b strings.Builder
	b.WriteString("| Parameter | Type | Default | Allowed | Live | Meaning |\n|---|---|---|---|---|---|\n")
	escape := strings.NewReplacer("|", `\|`)
	for _, p := range s.params {
		live := ""
		if p.live {
			live = "yes"
		}
		fmt.Fprintf(&b, "| `%s` | %s | `%s` | %s | %s | %s |\n",
			p.name, typeName(p.initial), show(p.initial), p.allowed(), live, escape.Replace(p.description))
	}
	return b.String()
}

func (p *parameter) bounds() string { return fmt.Sprintf("%.10g to %.10g", p.min, p.max) }

// allowed states the parameter's restrictions in words.
func (p *parameter) allowed() string {
	var rules []string
	if p.length > 0 {
		rules = append(rules, fmt.Sprintf("%d values", p.length))
	}
	if p.bounded {
		rules = append(rules, p.bounds())
	}
	for _, choice := range p.choices {
		rules = append(rules, show(choice))
	}
	return strings.Join(rules, ", ")
}
