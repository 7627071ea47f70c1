package main

import (
	"bytes"
	"io/fs"
	"os"
	"strings"
	"testing"
	"testing/fstest"
)

func TestGeneratedCodeIsCurrent(t *testing.T) {
	root := os.DirFS("../../..")
	files, err := generate(root)
	if err != nil {
		t.Fatal(err)
	}
	for name, want := range files {
		if got, _ := fs.ReadFile(root, name); !bytes.Equal(got, want) {
			t.Errorf("%s is out of date; run go generate ./msgs", name)
		}
	}
	present, _ := fs.Glob(root, layoutFolder+"/*/generated.go")
	for _, name := range present {
		if files[name] == nil {
			t.Errorf("%s has no layout any more; delete it", name)
		}
	}
}

func layout(text string) fs.FS {
	return fstest.MapFS{layoutFolder + "/some_msgs.layout": {Data: []byte(text)}}
}

func TestOneNameCanHaveTwoLayouts(t *testing.T) {
	files, err := generate(layout("msg Point OldPoint\nfloat32[2] xy\nmsg Point\nstring<=8 FRAME='map'\nstring<=8 frame_id\nOldPoint[<=4] old"))
	if err != nil {
		t.Fatal(err)
	}
	source := string(files[layoutFolder+"/somemsgs/generated.go"])
	for _, want := range []string{
		`(*OldPoint) TypeName() string { return "some_msgs/msg/Point" }`, `(*Point) TypeName() string { return "some_msgs/msg/Point" }`,
		"Xy [2]float32", "FrameID string", "cdr.Sequence(c, &m.Old, 8)", `PointFrame = "map"`,
	} {
		if !strings.Contains(source, want) {
			t.Errorf("no %s in\n%s", want, source)
		}
	}
}

func TestMistakeInALayoutIsNamedByItsLine(t *testing.T) {
	for text, want := range map[string]string{
		"float64 x":              "some_msgs.layout:1",
		"msg A\nfloat64":         "some_msgs.layout:2",
		"msg A\nint32 x\n---":    "some_msgs.layout:3",
		"msg A\nother_msgs/B in": "some_msgs.layout:2: unknown type other_msgs/B",
	} {
		if _, err := generate(layout(text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %s", text, err, want)
		}
	}
}
