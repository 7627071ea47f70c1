package plot

import (
	"bytes"
	"encoding/xml"
	"errors"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/plot/vg"

	"clvf/sim/internal/formula"
)

// svgTexts requires well-formed XML, and returns its text.
func svgTexts(t *testing.T, svg []byte) (texts []string) {
	t.Helper()
	for decoder := xml.NewDecoder(bytes.NewReader(svg)); ; {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return texts
		} else if err != nil {
			t.Fatal(err)
		}
		if text, ok := token.(xml.CharData); ok && len(bytes.TrimSpace(text)) > 0 {
			texts = append(texts, string(text))
		}
	}
}

func TestEachFormatIsWrittenByItsExtensionInAnyCase(t *testing.T) {
	f := TableFigure(formula.Table(t, "double_integrator", formula.Cone(2)), Slice{})
	for name, start := range map[string]string{"a.png": "\x89PNG", "a.SVG": "<?xml", "a.pdf": "%PDF"} {
		if data := saved(t, f, name); !bytes.HasPrefix(data, []byte(start)) || len(data) < 10_000 {
			t.Errorf("%s has %d bytes and starts with %.8q", name, len(data), data)
		}
	}
	if svg := saved(t, f, "a.svg"); !bytes.Contains(svg, []byte("data:image/png")) || !bytes.Equal(svg, saved(t, f, "b.svg")) {
		t.Error("the SVG does not call its images PNG, or differs from one time to the next")
	}
}

func TestUnknownFormatIsRefusedAndLeavesTheOldFile(t *testing.T) {
	path := filepath.Join(t.TempDir(), "table.npz")
	if err := os.WriteFile(path, []byte("old"), 0o600); err != nil {
		t.Fatal(err)
	}
	err := Figure{}.Save(path)
	if old, _ := os.ReadFile(path); err == nil || !strings.Contains(err.Error(), ".png, .svg or .pdf") || string(old) != "old" {
		t.Errorf("got %v, and the file holds %q", err, old)
	}
	if err := CheckPath(filepath.Join(t.TempDir(), "absent", "a.png")); err == nil || !strings.Contains(err.Error(), "no folder") {
		t.Errorf("got %v for a missing folder", err)
	}
}

func TestNamesStayText(t *testing.T) {
	const name = `</text><script>"&$\frac{%s}) 高`
	f := Figure{Title: name, Notes: []string{name + "\x00\x1b\xff"}, Panels: []*Panel{
		Lines(name, name, name, Series{Name: name, X: []float64{0, 1}, Y: []float64{0, 1}}), nil,
	}}
	texts := svgTexts(t, saved(t, f, "a.svg"))
	if count := strings.Count(strings.Join(texts, "\n"), name); count != 6 {
		t.Errorf("the name is there %d times, want 6: %q", count, texts)
	}
	saved(t, f, "a.pdf")
	saved(t, f, "a.png")
}

func TestAnyNumbersCanBeDrawn(t *testing.T) {
	for _, ys := range [][]float64{nil, {0}, {-1, -1}, {math.NaN(), math.Inf(1)}, {1e308, -1e308, 1}, {5e-324, 0}, {1e-90, 1e90}, {1e17, 1e17 + 16}} {
		for _, log := range []bool{false, true} {
			p := Lines("title", "x", "y", Series{X: ys, Y: ys, Style: Marked})
			p.LogX, p.LogY = log, log
			svg := string(saved(t, Figure{Panels: []*Panel{p, Histogram("counts", "x", Series{X: ys})}}, "a.svg"))
			if strings.Contains(svg, "NaN") || strings.Contains(svg, "Inf") {
				t.Errorf("%v, log %v: the SVG holds a number that is not finite", ys, log)
			}
		}
	}
}

func TestThinningALongLogKeepsItsSpike(t *testing.T) {
	points := make([]vg.Point, 300_000)
	for i := range points {
		points[i] = vg.Point{X: vg.Length(i) / 1000, Y: vg.Length(i % 2)}
	}
	points[123_457].Y = 99
	if kept := thinned(points); len(kept) > 5000 || !slices.Contains(kept, points[123_457]) {
		t.Errorf("kept %d points, want few and the spike among them", len(kept))
	}
}

func TestHistogramCountsEveryFiniteValueOnce(t *testing.T) {
	p := Histogram("", "", Series{Name: "runs", X: []float64{0, 0, 0, 1.55, 3, math.Inf(1)}}, Series{Name: "limit", X: []float64{2}, Style: Dashed})
	counts := slices.DeleteFunc(named(t, p, "runs").Y, func(count float64) bool { return count == 0 })
	if !slices.Equal(counts, []float64{3, 3, 1, 1, 1, 1}) || !slices.Equal(named(t, p, "limit").X, []float64{2, 2}) {
		t.Errorf("got the tops %v", counts)
	}
	requireText(t, p, "not finite: 1")
}

func TestTradeOffIsInOrderOfRateAndInPercent(t *testing.T) {
	curve := TradeOff([]float64{0.5, 0.1}, []float64{0.25, 0.75}).Panels[0].series[0]
	if !slices.Equal(curve.X, []float64{0.1, 0.5}) || !slices.Equal(curve.Y, []float64{75, 25}) {
		t.Errorf("got %v", curve)
	}
}
