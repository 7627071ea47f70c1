package main

import (
	"bytes"
	"os"
	"strings"
	"testing"
)

// outcome is what a command line left behind.
type outcome struct {
	code           int
	stdout, stderr string
}

// clvf runs a command line in this process.
func clvf(t *testing.T, args ...string) outcome {
	t.Helper()
	return clvfWithInput(t, "", args...)
}

func clvfWithInput(t *testing.T, input string, args ...string) outcome {
	t.Helper()
	var stdout, stderr bytes.Buffer
	code := run(t.Context(), args, strings.NewReader(input), &stdout, &stderr)
	return outcome{code, stdout.String(), stderr.String()}
}

// succeeds requires exit code 0, and returns the standard output.
func (o outcome) succeeds(t *testing.T) string {
	t.Helper()
	if o.code != 0 {
		t.Fatalf("exit code %d: %s", o.code, o.stderr)
	}
	return o.stdout
}

// fails requires that exit code, and a message of one or two lines with all these words.
func (o outcome) fails(t *testing.T, code int, words ...string) {
	t.Helper()
	if o.code != code || strings.Count(o.stderr, "\n") > 2 {
		t.Errorf("exit code %d, want %d and at most two lines: %s", o.code, code, o.stderr)
	}
	requireWords(t, o.stderr, words...)
}

func requireWords(t *testing.T, text string, words ...string) {
	t.Helper()
	for _, word := range words {
		if !strings.Contains(text, word) {
			t.Errorf("%q is not in: %s", word, text)
		}
	}
}

func writeFile(t *testing.T, path, text string) {
	t.Helper()
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
}

func TestUnknownCommandIsAUsageErrorWithAHint(t *testing.T) {
	clvf(t, "sytems").fails(t, exitUsage, `did you mean "systems"?`)
}

func TestEveryCommandHasAnExample(t *testing.T) {
	for _, cmd := range newRootCommand(nil).Commands() {
		requireWords(t, cmd.Example, cmd.CommandPath())
	}
}

func TestVersionAndCompletionArePrinted(t *testing.T) {
	requireWords(t, clvf(t, "--version").succeeds(t), "clvf version "+buildVersion())
	requireWords(t, clvf(t, "completion", "bash").succeeds(t), "__start_clvf")
	requireWords(t, clvf(t, "completion", "--help").succeeds(t), "source <(clvf completion bash)")
	requireWords(t, clvf(t, "__complete", "systems", "quad").succeeds(t), "quadrotor_10d")
}

func TestSystemsListsNamesAndPrintsFiles(t *testing.T) {
	requireWords(t, clvf(t, "systems").succeeds(t), "double_integrator", "quadrotor_10d", "near hover")
	requireWords(t, clvf(t, "systems", "nonlinear_2d").succeeds(t), "rate: x1^2 + u1")
	clvf(t, "systems", "quadrotor_10").fails(t, exitFailure, `did you mean "quadrotor_10d"?`)
}
