package plot

import (
	"bytes"
	"image/color"
	"image/png"
	"math"
	"os/exec"
	"testing"

	"clvf/sim/internal/formula"
)

func TestPDFLooksLikeThePNGToAnotherProgram(t *testing.T) {
	if _, err := exec.LookPath("pdftoppm"); err != nil {
		t.Skip("install poppler-utils to check the PDF")
	}
	// A lopsided backdrop, its colour bar, and translucent limits.
	p := Values(formula.Table(t, walledPendulum, func(x []float64) float64 { return math.Hypot(x[0]-1, x[1]-2) }), Slice{})
	convert := exec.Command("pdftoppm", "-r", "120", "-png", "-singlefile", "-")
	convert.Stdin = bytes.NewReader(saved(t, alone(p), "p.pdf"))
	output, err := convert.Output()
	if err != nil {
		t.Fatal(err)
	}
	got, err := png.Decode(bytes.NewReader(output))
	if err != nil {
		t.Fatal(err)
	}
	want, unlike := rendered(t, p), 0
	size := want.Bounds().Size()
	for y := range size.Y {
		for x := range size.X {
			a, b := color.NRGBAModel.Convert(got.At(x, y)).(color.NRGBA), color.NRGBAModel.Convert(want.At(x, y)).(color.NRGBA)
			if max(a.R, b.R)-min(a.R, b.R) > 16 {
				unlike++
			}
		}
	}
	if share := float64(unlike) / float64(size.X*size.Y); share > 0.06 {
		t.Errorf("%.1f %% of the pixels differ, which is more than the edges of lines and letters", 100*share)
	}
}
