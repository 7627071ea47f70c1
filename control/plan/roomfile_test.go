package plan

import (
	"math"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"
)

const bounds = "bounds: {min: [0, 0, 0], max: [4, 4, 2]}\n"

func loadText(t *testing.T, text string) (*Room, error) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "room.yaml")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return LoadRoom(path)
}

func TestRoomFileGivesBoxesAndFullHeightWalls(t *testing.T) {
	text := bounds + "boxes:\n  - {name: desk, min: [1, 1, 0], max: [2, 3, 1]}\nwalls:\n  - {from: [3, 0], to: [3, 2]}\n"
	want := []Obstacle{
		{Name: "desk", Centre: at(1.5, 2, 0.5), Half: at(0.5, 1, 0.5)},
		{Centre: at(3, 1, 1), Half: at(1, 0.05, 1), Yaw: math.Pi / 2},
	}
	for _, saved := range []string{text, "\uFEFF" + strings.ReplaceAll(text, "\n", "\r\n")} {
		room, err := loadText(t, saved)
		if err != nil || room.Bounds.Max != at(4, 4, 2) || !reflect.DeepEqual(room.Obstacles, want) {
			t.Errorf("got %+v, %v", room, err)
		}
	}
}

func TestBadRoomFilesAreRefusedWithTheirLine(t *testing.T) {
	for text, want := range map[string][]string{
		"name: empty\n":       {"bounds"},
		bounds + "boxs: []\n": {":2", "boxes"},
		bounds + "boxes:\n  - {min: [1, 1, 1], max: [2, 0, 2]}\n":                                {":3", "y is 0"},
		bounds + "boxes:\n  - {min: [1, 1], max: [2, 2, 2]}\n":                                   {":3", "min"},
		bounds + "walls:\n  - {from: [1, 1], to: [1, 1]}\n":                                      {":3", "length"},
		bounds + "walls:\n  - {from: [1, 1], to: [2, 1], thickness: 0}\n":                        {":3", "thickness"},
		bounds + "walls:\n  - {from: [1, 1], to: [2, 1], bottom: 2.5}\n":                         {":3", "above the bottom"},
		bounds + "walls:\n  - {from: [1, 1], to: [1e300, 1]}\n":                                  {":3", "metres"},
		bounds + "walls:\n" + strings.Repeat("  - {from: [1, 1], to: [2, 1]}\n", maxObstacles+1): {"limit is 1000"},
	} {
		_, err := loadText(t, text)
		for _, word := range want {
			if err == nil || !strings.Contains(err.Error(), word) {
				t.Errorf("%.90q: got %v, want %q in it", text, err, word)
			}
		}
	}
}
