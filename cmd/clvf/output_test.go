package main

import (
	"bytes"
	"os"
	"strings"
	"testing"
)

func TestNoCommandWritesOverItsInput(t *testing.T) {
	inNewFolder(t)
	writeFile(t, "calm.yaml", "seed: 1\n")
	for _, name := range []string{"t.npz", "t.mat", "t.png"} {
		clvf(t, "solve", "line.yaml", "-o", name).succeeds(t)
	}
	for _, line := range []string{
		"sim t.npz -o t.npz",
		"sim t.npz --scenario calm.yaml -o calm.yaml",
		"sim t.npz --plant line.yaml -o ./line.yaml",
		"export t.mat -o t.mat",
		"plot t.png -o t.png",
		"check t.png -o t.png",
		"import line.yaml t.mat -o t.mat",
	} {
		words := strings.Fields(line)
		output := words[len(words)-1]
		before, _ := os.ReadFile(output)
		clvf(t, words...).fails(t, exitUsage, "would replace the input")
		if after, _ := os.ReadFile(output); len(after) == 0 || !bytes.Equal(before, after) {
			t.Errorf("clvf %s changed its input", line)
		}
	}
}
