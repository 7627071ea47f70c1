//go:build gl

package viewer

import (
	"fmt"
	"os"
	"slices"
	"syscall"
	"testing"
	"time"

	"clvf/internal/testkit"
	"clvf/sim"
)

// BenchmarkViewer watches a live run in real time under Xvfb, and so in software,
// for as long as -benchtime says. It shoves the system every few seconds to keep it moving.
func BenchmarkViewer(b *testing.B) {
	for _, c := range []struct {
		name, system string
		scenario     sim.Scenario
	}{
		{"flight", "quadrotor_10d", sim.Scenario{Vehicle: "hummingbird"}},
		{"room", "quadrotor_10d", labScenario(b)},
		{"two_states", "double_integrator", sim.Scenario{}},
		{"three_states", "multi_input_3d", sim.Scenario{}},
	} {
		b.Run(c.name, func(b *testing.B) {
			watch(b, openDesktop(b, liveViewer(b, testkit.Solve(b, c.system, 0.1), c.scenario, 10*time.Millisecond)))
		})
	}
}

func watch(b *testing.B, d *desktop) {
	var rates, memory []float64 // of each second
	_, pictures := d.last()
	first, start := d.read("t = "), time.Now()
	firstPicture, firstCPU := pictures, cpuSeconds(b)
	for last := start; b.Loop(); {
		time.Sleep(time.Second)
		_, count := d.last()
		rates, memory = append(rates, float64(count-pictures)/time.Since(last).Seconds()), append(memory, residentMB(b))
		pictures, last = count, time.Now()
		if len(rates)%4 == 0 {
			d.do("key " + []string{"Left", "Up", "Right", "Down"}[len(rates)/4%4])
		}
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric((d.read("t = ")-first)/time.Since(start).Seconds(), "simulated-s/s")
	b.ReportMetric(1000*(cpuSeconds(b)-firstCPU)/float64(pictures-firstPicture), "CPU-ms/frame")
	slices.Sort(rates)
	b.ReportMetric(rates[len(rates)/2], "median-fps")
	b.ReportMetric(rates[0], "least-fps")
	quarter := (len(memory) + 3) / 4
	b.ReportMetric(slices.Max(memory[:quarter]), "MB-first-quarter")
	b.ReportMetric(slices.Max(memory[len(memory)-quarter:]), "MB-last-quarter")
}

func cpuSeconds(b *testing.B) float64 {
	var usage syscall.Rusage
	if err := syscall.Getrusage(syscall.RUSAGE_SELF, &usage); err != nil {
		b.Fatal(err)
	}
	return float64(usage.Utime.Nano()+usage.Stime.Nano()) / 1e9
}

func residentMB(b *testing.B) float64 {
	var size, pages int
	text, err := os.ReadFile("/proc/self/statm")
	if err == nil {
		_, err = fmt.Sscan(string(text), &size, &pages)
	}
	if err != nil {
		b.Fatal(err)
	}
	return float64(pages*os.Getpagesize()) / 1e6
}
