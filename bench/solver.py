"""Compares clvf's solver with hj_reachability in one run: time, peak memory and error against the references.

bench/run.sh                     every comparison; writes build/bench/error-against-time.png
bench/run.sh --only quadrotor_x  the problems whose label holds that text
bench/run.sh --scaling           clvf alone: more nodes, more threads, the built-in systems, six dimensions
"""

import argparse
import csv
import json
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from problems import COMPARED, ROBUST, Problem

ROOT = Path(__file__).resolve().parent.parent
OUT = ROOT / "build" / "bench"
TABLE = OUT / "table.npz"
CLVF = shutil.which("clvf") or "clvf"
OTHER_NODES = {2: (41, 101), 3: (25, 61), 4: (17, 21, 27)}  # beside the default, by dimension
HEADER = f"  {'solver':28}       s     MB  mean %  worst %  inf  estimate %  speed-up"

# A child's peak memory counts that of the process that forked it, so a bare interpreter does the forking.
STOPWATCH = """
import os, sys, time
began = time.perf_counter()
_, status, usage = os.wait4(os.posix_spawn(sys.argv[2], sys.argv[2:], os.environ), 0)
open(sys.argv[1], "w").write(f"{time.perf_counter() - began} {usage.ru_maxrss / 1000}")
sys.exit(status != 0)
"""


@dataclass
class Result:
    solver: str
    seconds: float
    megabytes: float
    values: Any
    estimate: float | None = None


def measure(command: Sequence[object]) -> tuple[float, float, str]:
    """Runs a command, and returns its wall time, its peak memory in MB and its output."""
    with tempfile.NamedTemporaryFile("r") as figures:
        done = subprocess.run(
            [sys.executable, "-S", "-c", STOPWATCH, figures.name, *map(str, command)],
            capture_output=True,
            text=True,
            check=False,
        )
        if done.returncode:
            sys.exit(done.stderr)
        seconds, megabytes = map(float, figures.read().split())
    return seconds, megabytes, done.stdout


def solve(name: str, *flags: object) -> tuple[float, float]:
    """Returns the time and memory of the whole process: the median of five runs, or of those that fit in 10 s."""
    file = ROOT / "testdata" / "systems" / f"{name}.yaml"
    runs: list[tuple[float, float, str]] = []
    while len(runs) < 5 and sum(run[0] for run in runs) < 10:
        runs.append(measure([CLVF, "solve", file if file.exists() else name, "-o", TABLE, *flags]))
    return statistics.median(run[0] for run in runs), max(run[1] for run in runs)


def ours(problem: Problem, states: Path, *flags: object) -> Result:
    seconds, megabytes = solve(problem.name, "--gamma", problem.gamma, "--direct", *flags)
    values = [float(row["value"]) for row in csv.DictReader(measure([CLVF, "eval", TABLE, states])[2].splitlines())]
    part = json.loads(measure([CLVF, "info", TABLE, "--json"])[2])["subsystems"][0]
    name = f"clvf {'default ' * (not flags)}{'x'.join(map(str, part['nodes']))}"
    return Result(name, seconds, megabytes, np.array(values), part["error"])


def peer(problem: Problem, states: Path, accuracy: str) -> Result:
    _, megabytes, output = measure([sys.executable, ROOT / "bench" / "peer.py", problem.label, accuracy, states])
    answer = json.loads(output)
    return Result(
        f"peer {accuracy} {problem.nodes}^{len(problem.box)}", answer["seconds"], megabytes, np.array(answer["values"])
    )


def report(r: Result, truth: Any, peer_seconds: float) -> float:
    """Prints a row under HEADER, and returns the mean error in percent over the finite values."""
    errors = 100 * np.abs(r.values / truth - 1)
    finite = errors[np.isfinite(errors)]
    estimate = "" if r.estimate is None else f"{100 * r.estimate:.2f}"
    print(
        f"  {r.solver:28}{r.seconds:8.3f}{r.megabytes:7.0f}{finite.mean():8.2f}{finite.max():9.2f}"
        f"{len(errors) - len(finite):5}{estimate:>12}{peer_seconds / r.seconds:10.1f}",
        flush=True,
    )
    return float(finite.mean())


def compare(problem: Problem, axes: Any) -> None:
    reference = ROOT / "testdata" / "reference" / f"{problem.label}.csv"
    truth = np.genfromtxt(reference, delimiter=",", names=True)["value"]
    peers = [peer(problem, reference, accuracy) for accuracy in ("very_high", "medium")]
    default = ours(problem, reference)
    others = [ours(problem, reference, "--nodes", n) for n in OTHER_NODES[len(problem.box)]]
    print(f"\n{problem.label}\n{HEADER}")
    for results, style, label in (
        (peers, "s-", "hj_reachability"),
        (others, "o-", "clvf"),
        ([default], "*", "default"),
    ):
        means = [report(result, truth, peers[0].seconds) for result in results]
        axes.loglog([r.seconds for r in results], means, style, label=label, markersize=14 if style == "*" else 6)
    axes.set(title=f"{problem.name}, gamma {problem.gamma:g}", xlabel="time (s)")
    axes.grid(alpha=0.3)


def compare_robust() -> None:
    """No reference exists here, so the two solvers are compared with each other."""
    states = OUT / "states.csv"
    line = np.linspace(-1, 1, 41)
    np.savetxt(states, [(a, b) for a in line for b in line], delimiter=",", header="x1,x2", comments="")
    theirs, mine = peer(ROBUST, states, "very_high"), ours(ROBUST, states)
    both = np.isfinite(mine.values) & (theirs.values < 1.9)  # the peer does not confine trajectories to the box
    difference = 100 * np.abs(mine.values[both] / theirs.values[both] - 1)
    print(f"\n{ROBUST.label}: differences of {difference.mean():.2f} % on average, {difference.max():.2f} % at most")
    for r in (theirs, mine):
        print(f"  {r.solver:28}{r.seconds:8.3f} s{r.megabytes:7.0f} MB  least value {r.values.min():.4f}")


def scale() -> None:
    cases: list[tuple[object, ...]] = [
        *(("coupled_4d", "--nodes", n) for n in (21, 29, 37)),
        *(("coupled_4d", "--nodes", 29, "--threads", n) for n in (1, 2)),
        *(("quadrotor_10d", "--threads", n) for n in (1, 2)),
        ("multi_input_3d", "--nodes", 61, "--direct"),
        ("multi_input_3d", "--nodes", 61),
        ("single_input_3d", "--nodes", 101),
        ("cart_pole",),
        ("quadrotor_10d_wind",),
        ("planar_quadrotor", "--nodes", 15),
    ]
    for name, *flags in cases:
        seconds, megabytes = solve(str(name), *flags)
        print(f"{' '.join(map(str, (name, *flags))):40}{seconds:9.3f} s{megabytes:7.0f} MB", flush=True)
    print(measure([CLVF, "check", TABLE, "--runs", 200])[2])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--only", default="")
    parser.add_argument("--scaling", action="store_true")
    arguments = parser.parse_args()
    OUT.mkdir(parents=True, exist_ok=True)
    print(f"{os.cpu_count()} cores")
    if arguments.scaling:
        scale()
        return
    if problems := [p for p in COMPARED if arguments.only in p.label]:
        figure = Figure(figsize=(3.2 * len(problems), 3.4), layout="constrained")
        panels = figure.subplots(1, len(problems), squeeze=False, sharex=True, sharey=True)[0]
        for problem, axes in zip(problems, panels, strict=True):
            compare(problem, axes)
        panels[0].set_ylabel("mean error (%)")
        panels[0].legend()
        figure.savefig(OUT / "error-against-time.png", dpi=90)
    if arguments.only in ROBUST.label:
        compare_robust()


if __name__ == "__main__":
    main()
