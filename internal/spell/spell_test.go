package spell

import (
	"strings"
	"testing"
)

func TestHintNamesTheLikelyWordOrElseListsAll(t *testing.T) {
	known := []string{"range", "rate", "weight", "x1", "x2"}
	for word, want := range map[string]string{
		"rnage":  `did you mean "range"?`,
		"WEIGHT": `did you mean "weight"?`,
		"wieght": `did you mean "weight"?`,
		"rates":  `did you mean "rate"?`,
		"x3":     "use one of range, rate, weight, x1, x2",
		"colour": "use one of range, rate, weight, x1, x2",
	} {
		if got := Hint(word, known); got != want {
			t.Errorf("Hint(%q) = %s, want %s", word, got, want)
		}
	}
}

func TestQuoteIsShortAndOnOneLine(t *testing.T) {
	got := Quote("a\n\x1b[31m" + strings.Repeat("b", 1000))
	if len(got) > 60 || strings.ContainsAny(got, "\n\x1b") {
		t.Errorf("got %s", got)
	}
}
