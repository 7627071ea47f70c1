package main

import (
	"fmt"
	"math"
	"path/filepath"
	"strings"
	"testing"
)

// writeFlightLog writes 15 s of a vehicle that rolls and pitches with d0 200, d1 20 and n0 160, and hovers at 11 m/s².
func writeFlightLog(t *testing.T, amplitude float64) string {
	const substeps = 100
	var text strings.Builder
	text.WriteString("t,x,value,px,py,pz,mqx,mqy,mqz,mqw,cqx,cqy,cqz,cqw,thrust,age,flown\n")
	quaternion := func(angle float64) string {
		sin, cos := math.Sincos(angle / 2)
		return fmt.Sprintf("%.6f,%.6f,0,%.6f", 0.6*sin, 0.8*sin, cos)
	}
	var tilt, rate float64
	for step := range 1500 {
		now := float64(step) / 100
		command := amplitude * (math.Sin(5*now) + math.Sin(11*now) + math.Sin(19*now))
		fmt.Fprintf(&text, "%g,0,0,0,0,1,%s,%s,%.4f,0,1\n", now, quaternion(tilt), quaternion(command), 11/math.Cos(tilt))
		for range substeps {
			rate += (160*command - 20*rate - 200*tilt) / 100 / substeps
			tilt += rate / 100 / substeps
		}
	}
	path := filepath.Join(t.TempDir(), "flight.csv")
	writeFile(t, path, text.String())
	return path
}

func TestIdentifyPrintsASystemThatSolvesAndReportsTheFit(t *testing.T) {
	result := clvf(t, "identify", writeFlightLog(t, 0.05))
	path := filepath.Join(t.TempDir(), "vehicle.yaml")
	writeFile(t, path, result.succeeds(t))
	requireWords(t, result.stderr, "lag 0.100 s", "damping 0.71", "gain 0.80", "delay:        0.000 s", "11.00 m/s^2", "1.121")
	clvf(t, "solve", path, "--nodes", "15", "-o", filepath.Join(t.TempDir(), "vehicle.npz")).succeeds(t)
}

func TestIdentifyRefusesACalmFlightAndAnotherSystemsRun(t *testing.T) {
	calm := clvf(t, "identify", writeFlightLog(t, 0.002))
	calm.fails(t, exitFailure, "flight.csv", "too little excitation")
	if calm.stdout != "" {
		t.Errorf("a refusal printed %q", calm.stdout)
	}
	path := filepath.Join(t.TempDir(), "run.csv")
	writeFile(t, path, "t,x,value\n0,1,1\n")
	clvf(t, "identify", path).fails(t, exitFailure, "run.csv", "not a quadrotor's log")
}
