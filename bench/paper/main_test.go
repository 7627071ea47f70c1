package main

import (
	"image/png"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestRedrawWritesThePicturesOfTheManualAndTheComparison(t *testing.T) {
	folder := t.TempDir()
	var out strings.Builder
	if err := redraw(t.Context(), &out, folder); err != nil {
		t.Fatal(err)
	}
	if report := out.String(); !strings.Contains(report, "level of S-bar") || strings.Contains(report, "NaN") {
		t.Errorf("got:\n%s", report)
	}
	shown, _ := filepath.Glob("../../docs/images/example-*.png")
	if len(shown) != 4 {
		t.Fatalf("the manual has the pictures %v", shown)
	}
	for _, path := range shown {
		file, err := os.Open(filepath.Join(folder, filepath.Base(path)))
		if err != nil {
			t.Fatal(err)
		}
		if _, err := png.Decode(file); err != nil {
			t.Errorf("%s: %v", path, err)
		}
		file.Close()
	}
}
