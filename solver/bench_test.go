package solver_test

import (
	"testing"

	"clvf/internal/testkit"
	"clvf/solver"
)

// BenchmarkSolve is for profiling. The published times are those of the whole process, from bench/run.sh.
func BenchmarkSolve(b *testing.B) {
	for name, gamma := range map[string]float64{"quadrotor_x": 0.1, "coupled_4d": 0.3} {
		b.Run(name, func(b *testing.B) {
			sys := testkit.System(b, name, gamma)
			for b.Loop() {
				solve(b, sys, solver.Settings{})
			}
		})
	}
}
