package plot

import (
	"image"
	"image/color"
	"image/png"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

const (
	unstableLine = `
name: line
gamma: 0.1
states:
  x: {range: [-2, 2], unit: m, rate: x + u}
controls:
  u: {range: [-1, 1]}
`
	walledPendulum = `
name: pendulum
gamma: 0.1
states:
  angle: {range: [-pi, pi], unit: rad, periodic: true, rate: speed}
  speed: {range: [-4, 4], limits: [-3, 2], rate: sin(angle) + torque}
controls:
  torque: {range: [-2, 2], unit: N m}
`
)

func saved(t *testing.T, f Figure, name string) []byte {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := f.Save(path); err != nil {
		t.Fatal(err)
	}
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func alone(p *Panel) Figure { return Figure{Panels: []*Panel{p}} }

func rendered(t *testing.T, p *Panel) image.Image {
	t.Helper()
	img, err := png.Decode(strings.NewReader(string(saved(t, alone(p), "p.png"))))
	if err != nil {
		t.Fatal(err)
	}
	return img
}

// patch returns how many pixels have the colour, and their centre.
func patch(img image.Image, c color.NRGBA) (count int, centre image.Point) {
	for y := range img.Bounds().Dy() {
		for x := range img.Bounds().Dx() {
			if color.NRGBAModel.Convert(img.At(x, y)) == c {
				count, centre = count+1, centre.Add(image.Pt(x, y))
			}
		}
	}
	return count, centre.Div(max(count, 1))
}

func requireText(t *testing.T, p *Panel, texts ...string) {
	t.Helper()
	written := strings.Join(svgTexts(t, saved(t, alone(p), "p.svg")), " ")
	for _, text := range texts {
		if !strings.Contains(written, text) {
			t.Errorf("%q is not in the picture, which says: %s", text, written)
		}
	}
}

func named(t *testing.T, p *Panel, start string) Series {
	t.Helper()
	i := slices.IndexFunc(p.series, func(s Series) bool { return strings.HasPrefix(s.Name, start) })
	if i < 0 {
		t.Fatalf("no series is called %q", start)
	}
	return p.series[i]
}
