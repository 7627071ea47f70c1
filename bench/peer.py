"""Solves one problem with hj_reachability, and prints the time and the values at some states as JSON.

    peer.py LABEL ACCURACY STATES.csv

The CLVF's variational inequality is the reachability one with gamma V added to the Hamiltonian, and the
maximum with the loss taken after each step. The time leaves out the start of Python and the compilation.
"""

import json
import sys
import time
from typing import Any

import hj_reachability as hj
import jax.numpy as jnp
import numpy as np
from problems import COMPARED, ROBUST, Problem
from scipy.interpolate import RegularGridInterpolator


class Dynamics(hj.ControlAndDisturbanceAffineDynamics):  # type: ignore[misc]
    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        low, high = jnp.array(problem.controls, dtype=float).T
        gust = jnp.array([problem.gust], dtype=float)
        super().__init__("min", "max", hj.sets.Box(low, high), hj.sets.Box(-gust, gust))

    def open_loop_dynamics(self, state: Any, _time: Any) -> Any:
        return jnp.array(self.problem.drift(jnp, state))

    def control_jacobian(self, _state: Any, _time: Any) -> Any:
        return jnp.array(self.problem.gains, dtype=float)

    def disturbance_jacobian(self, _state: Any, _time: Any) -> Any:
        return jnp.eye(len(self.problem.box), 1)

    def hamiltonian(self, state: Any, at: Any, value: Any, gradient: Any) -> Any:
        return super().hamiltonian(state, at, value, gradient) + self.problem.gamma * value


def main() -> None:
    label, accuracy, states = sys.argv[1:]
    problem = next(p for p in [*COMPARED, ROBUST] if p.label == label)
    box = np.array(problem.box, dtype=float)
    grid = hj.Grid.from_lattice_parameters_and_boundary_conditions(hj.sets.Box(-box, box), (problem.nodes,) * len(box))
    loss = jnp.abs(grid.states).max(axis=-1)
    settings = hj.SolverSettings.with_accuracy(accuracy, value_postprocessor=lambda _, value: jnp.maximum(value, loss))
    dynamics = Dynamics(problem)

    def solve(horizon: float) -> Any:
        return hj.step(settings, dynamics, grid, 0.0, loss, -float(horizon), progress_bar=False).block_until_ready()

    solve(1e-4)
    began = time.perf_counter()
    values = np.asarray(solve(problem.horizon))
    seconds = time.perf_counter() - began
    points = np.loadtxt(states, delimiter=",", skiprows=1)[:, : len(box)]
    axes = [np.asarray(axis) for axis in grid.coordinate_vectors]
    print(json.dumps({"seconds": seconds, "values": RegularGridInterpolator(axes, values)(points).tolist()}))


if __name__ == "__main__":
    main()
