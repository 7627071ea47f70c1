"""Times clvf's solver, as whole processes, beside hj_reachability and beside another build of clvf.

bench/run.sh                     every comparison; writes build/bench/error-against-time.png
bench/run.sh --only quadrotor_x  the problems whose label holds that text
bench/run.sh --no-peer           leave out hj_reachability
bench/run.sh --baseline CLVF     also time the default solves of that older command
bench/run.sh --scaling           clvf alone: more nodes, more threads, the built-in systems
"""

import argparse
import csv
import json
import os
import platform
import re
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
from problems import BROUGHT, COMPARED, ROBUST, Brought, Problem

ROOT = Path(__file__).resolve().parent.parent
OUT = ROOT / "build" / "bench"
TABLE = OUT / "table.npz"
CLVF = shutil.which("clvf") or "clvf"
OTHER_NODES = {2: (41, 101), 3: (25, 37, 61), 4: (13, 17, 21, 27)}  # beside the default, by dimension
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


def source(name: str) -> str:
    file = ROOT / "testdata" / "systems" / f"{name}.yaml"
    return str(file) if file.exists() else name


def solve(name: str, *flags: object, command: str = CLVF) -> tuple[float, float]:
    """Returns the time and memory of the whole process: the median of the runs that fit in 3 s, at most 25."""
    runs: list[tuple[float, float, str]] = []
    while len(runs) < 25 and sum(run[0] for run in runs) < 3:
        runs.append(measure([command, "solve", source(name), "-o", TABLE, *flags]))
    return statistics.median(run[0] for run in runs), max(run[1] for run in runs)


def ours(problem: Problem, states: Path, *flags: object) -> Result:
    seconds, megabytes = solve(problem.name, "--gamma", problem.gamma, "--direct", *flags)
    values = [float(row["value"]) for row in csv.DictReader(measure([CLVF, "eval", TABLE, states])[2].splitlines())]
    part = json.loads(measure([CLVF, "info", TABLE, "--json"])[2])["subsystems"][0]
    setting = "" if "--nodes" in flags else f"{flags[-1] if flags else 'default'} "
    name = f"clvf {setting}{'x'.join(map(str, part['nodes']))}"
    return Result(name, seconds, megabytes, np.array(values), part["error"])


def peer(problem: Problem, states: Path, accuracy: str) -> Result:
    _, megabytes, output = measure([sys.executable, ROOT / "bench" / "peer.py", problem.label, accuracy, states])
    answer = json.loads(output)
    return Result(
        f"peer {accuracy} {problem.nodes}^{len(problem.box)}", answer["seconds"], megabytes, np.array(answer["values"])
    )


def errors(r: Result, truth: Any) -> Any:
    """Returns the relative errors in percent, which are infinite where the solver has no value."""
    return 100 * np.abs(r.values / truth - 1)


def report(r: Result, truth: Any, peer_seconds: float) -> float:
    """Prints a row under HEADER, and returns the mean error in percent over the finite values."""
    every = errors(r, truth)
    finite = every[np.isfinite(every)]
    estimate = "" if r.estimate is None else f"{100 * r.estimate:.2f}"
    print(
        f"  {r.solver:28}{r.seconds:8.3f}{r.megabytes:7.0f}{finite.mean():8.2f}{finite.max():9.2f}"
        f"{len(every) - len(finite):5}{estimate:>12}{peer_seconds / r.seconds:10.1f}",
        flush=True,
    )
    return float(finite.mean())


def compare(problem: Problem, axes: Any) -> None:
    reference = ROOT / "testdata" / "reference" / f"{problem.label}.csv"
    truth = np.genfromtxt(reference, delimiter=",", names=True)["value"]
    theirs = peer(problem, reference, "very_high")
    default = ours(problem, reference)
    others = [ours(problem, reference, "--nodes", n) for n in OTHER_NODES[len(problem.box)]]
    loose = ours(problem, reference, "--tolerance", "3%")
    print(f"\n{problem.label}\n{HEADER}")
    for results, style, label in (
        ([theirs], "s", "hj_reachability"),
        (others, "o-", "clvf"),
        ([loose], "d", "tolerance 3 %"),
        ([default], "*", "default"),
    ):
        means = [report(result, truth, theirs.seconds) for result in results]
        axes.loglog([r.seconds for r in results], means, style, label=label, markersize=14 if style == "*" else 6)
    bar = errors(theirs, truth)
    tried = (default, loose, *others)
    as_good = [r for r in tried if (e := errors(r, truth)).mean() <= bar.mean() and e.max() <= bar.max()]
    if as_good:
        best = min(as_good, key=lambda r: r.seconds)
        print(f"  at no larger mean or worst error: {theirs.seconds / best.seconds:.0f} times faster ({best.solver})")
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


def stronger(name: str) -> str:
    """Returns a copy of a system whose control bounds, which must be written as range: [a, b], are 100 times as far."""
    text = Path(source(name)).read_text()
    states, controls = text.split("controls:")
    copy = OUT / f"{name}_stronger.yaml"
    controls = re.sub(r"range: \[(.*?), (.*?)\]", r'range: ["100*(\1)", "100*(\2)"]', controls)
    copy.write_text(f"{states}controls:{controls}")
    return str(copy)


def strict_check() -> str:
    done = subprocess.run([CLVF, "check", TABLE, "--runs", "40"], capture_output=True, check=False)
    return "FAILS" if done.returncode else "passes"


def time_defaults(systems: Sequence[Brought], baseline: str | None) -> None:
    """Times the default solves of systems that have no reference, and checks their promises."""
    print(f"\n  {'default solve':28}       s     MB  {'nodes':20} check   bounds x100  baseline s  speed-up")
    speedups = []
    for system in systems:
        seconds, megabytes = solve(system.name, *system.flags)
        part = json.loads(measure([CLVF, "info", TABLE, "--json"])[2])["subsystems"][0]
        shape = "x".join(map(str, part["nodes"]))
        row = f"  {system.label:28}{seconds:8.3f}{megabytes:7.0f}  {shape:20} {strict_check():8}"
        row += f"{solve(stronger(system.name))[0] / seconds:9.1f} x" if system.stronger else " " * 11
        if baseline and system.baseline:
            before = solve(system.name, *system.flags, command=baseline)[0]
            row += f"{before:12.3f}{before / seconds:10.1f}"
            if before > 1 and len(part["nodes"]) in (3, 4):
                speedups.append(before / seconds)
        print(row, flush=True)
    if speedups:
        mean = statistics.geometric_mean(speedups)
        print(f"  three and four states, where the baseline took over 1 s: {mean:.1f} times faster (geometric mean)")


def processor() -> str:
    info = Path("/proc/cpuinfo").read_text()
    name = re.search(r"model name\s*: (.*)", info)
    widest = "AVX-512" if "avx512f" in info else "AVX2" if "avx2" in info else platform.machine()
    return f"{name[1] if name else platform.machine()}, {os.cpu_count()} cores, {widest}"


def scale() -> None:
    cases: list[tuple[object, ...]] = [
        *(("coupled_4d", "--nodes", n) for n in (21, 29, 37)),
        *(("coupled_4d", "--nodes", 29, "--threads", n) for n in (1, 2)),
        *(("quadrotor_10d", "--threads", n) for n in (1, 2)),
        ("multi_input_3d", "--nodes", 61, "--direct"),
        ("multi_input_3d", "--nodes", 61),
        ("single_input_3d", "--nodes", 101),
        ("quadrotor_10d_wind",),
    ]
    for name, *flags in cases:
        seconds, megabytes = solve(str(name), *flags)
        print(f"{' '.join(map(str, (name, *flags))):40}{seconds:9.3f} s{megabytes:7.0f} MB", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--only", default="")
    parser.add_argument("--no-peer", action="store_true")
    parser.add_argument("--baseline")
    parser.add_argument("--scaling", action="store_true")
    arguments = parser.parse_args()
    OUT.mkdir(parents=True, exist_ok=True)
    print(processor())
    if arguments.scaling:
        scale()
        return
    if systems := [s for s in BROUGHT if arguments.only in s.label]:
        time_defaults(systems, arguments.baseline)
    if arguments.no_peer:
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
