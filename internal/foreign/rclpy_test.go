//go:build ros

package foreign

import (
	"bytes"
	"encoding/json"
	"math/rand/v2"
	"os"
	"os/exec"
	"reflect"
	"strings"
	"testing"

	"clvf/msgs/cdr"
)

// A specimen goes to rclpy, which checks that Data holds Value field by field, and answers with its own encoding.
type specimen struct {
	Type  string
	Value cdr.Message
	Data  []byte
}

func TestEncodingAgreesWithRclpy(t *testing.T) {
	r := rand.New(rand.NewPCG(5, 6))
	var specimens []specimen
	for _, like := range all {
		longest := 3
		if strings.Contains(like.TypeName(), "Descri") { // a descriptor has at most one range
			longest = 1
		}
		for range 10 {
			m := random(like, r, longest)
			specimens = append(specimens, specimen{m.TypeName(), m, cdr.Append(nil, m)})
		}
	}
	input, err := json.Marshal(specimens)
	if err != nil {
		t.Fatal(err)
	}
	python := exec.Command("python3", "testdata/recode.py")
	python.Stdin, python.Stderr = bytes.NewReader(input), os.Stderr
	output, err := python.Output()
	var answers [][]byte
	if err != nil || json.Unmarshal(output, &answers) != nil || len(answers) != len(specimens) {
		t.Fatalf("rclpy gave %d answers: %v", len(answers), err)
	}

	for i, s := range specimens {
		if answers[i] == nil {
			if strings.HasPrefix(s.Type, "clvf_msgs/") {
				t.Fatalf("%s is not installed; run make build and source build/env.sh", s.Type)
			}
			continue
		}
		got := blank(s.Value)
		if err := cdr.Decode(got, answers[i]); err != nil || !reflect.DeepEqual(got, s.Value) {
			t.Errorf("%s: rclpy sent %+v, and we read %+v, %v", s.Type, s.Value, got, err)
		}
	}
}
