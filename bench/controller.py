#!/usr/bin/env python3
"""Times the controller node from odometry to command, over real DDS, while it flies a point mass between goals.

The latency is the whole round trip as an rclpy peer sees it. It needs the tools that `make test`
installs, and build/env.sh sourced.

    bench/controller.py                                  20 s at 100 Hz
    bench/controller.py --rate 500 --duration 600 --busy with the solver node solving all the while
"""

import argparse
import contextlib
import gc
import itertools
import os
import subprocess
import sys
import tempfile
import threading
import time
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parent.parent / "tests"))

import numpy as np
import rclpy
from clvf_msgs.msg import AttitudeThrust
from geometry_msgs.msg import PoseStamped
from nav_msgs.msg import Odometry
from rclpy.impl.implementation_singleton import rclpy_implementation
from rclpy.serialization import serialize_message

import conftest  # noqa: F401  keeps all ROS traffic on this machine
from harness import Ros, private_domain, wait_until
from mocks.body import PointMass, Vector
from mocks.flight import seconds
from mocks.sensors import fill_pose, stamp
from mocks.vehicle import Plain
from mocks.wire import RELIABLE, Wire

GOALS = [(1.0, 0.5, 1.5), (-1.0, 0.0, 1.0)]
GOAL_TIME = 4  # s
CLIENTS = 3  # of the busy solver, so that it has work while a new one is being discovered


class Peer:
    """The vehicle's side of the loop."""

    def __init__(self, ros: Ros) -> None:
        self.wire = Wire(rclpy.create_node("vehicle", context=ros.context))
        self.vehicle = Plain(self.wire, PointMass((0, 0, 1)))
        self.stamps: list[float] = []  # of every command, by the controller's clock
        self.commands = self.wire.subscriptions[0]
        self.commands.callback = self.on_command
        self.odometry = self.wire.publisher(Odometry, "odom", RELIABLE)
        self.goals = self.wire.publisher(PoseStamped, "goal_pose", RELIABLE)
        self.wait_set = rclpy_implementation.WaitSet(1, 0, 0, 0, 0, 0, ros.context.handle)
        self.state = Odometry()

    def on_command(self, command: AttitudeThrust) -> None:
        self.stamps.append(seconds(command))
        self.vehicle.setpoints.clear()
        self.vehicle.on_command(command)

    def set_goal(self, goal: tuple[float, float, float]) -> None:
        message = PoseStamped()
        fill_pose(message.pose, np.array(goal), np.array([0, 0, 0, 1]))
        self.goals.publish(message)

    def round_trip(self, patience: float) -> float:
        """Publishes the state, and gives the seconds until a command comes."""
        body, velocity = self.vehicle.body, self.state.twist.twist.linear
        fill_pose(self.state.pose.pose, body.position, body.attitude.as_quat())
        velocity.x, velocity.y, velocity.z = body.attitude.as_matrix().T @ body.velocity
        self.state.header.stamp = stamp(time.time())
        data = serialize_message(self.state)
        self.wait_set.clear_entities()
        self.wait_set.add_subscription(self.commands.handle)
        self.wire.poll()  # a command of the controller's timer must not pass for the answer
        start = time.perf_counter()
        self.odometry.publish(data)
        self.wait_set.wait(round(patience * 1e9))
        elapsed = time.perf_counter() - start
        self.wire.poll()
        return elapsed


def keep_solver_busy(ros: Ros, done: threading.Event, exits: list[int], client: int) -> None:
    """Asks for tables at ever new rates, so that none comes from the cache."""
    for batch in itertools.count(client, CLIENTS):
        gammas = [0.1 + 1e-5 * (10 * batch + i) for i in range(10)]
        outputs = [str(ros.folder / f"busy{client}.{i}.npz") for i in range(10)]
        process = ros.start("batch", {"system": "quadrotor_10d", "gammas": gammas, "outputs": outputs})
        while process.running():
            if done.wait(0.1):
                return
        exits.append(process.wait())


def change_tables(ros: Ros, done: threading.Event, table: Path) -> None:
    while not done.wait(GOAL_TIME + 1):
        ros.set_parameter("/controller", "table", str(table))


def resident_megabytes(pid: int) -> float:
    return int(Path(f"/proc/{pid}/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE") / 1e6


def core_times() -> Vector:
    """The machine's time so far: user, nice (which is the solver's and its clients'), system, idle."""
    return np.array(Path("/proc/stat").read_text().split()[1:5], dtype=float)


def fly(peer: Peer, pid: int, rate: float, duration: float) -> tuple[Vector, list[float]]:
    """Gives the latency of each step, and the controller's memory at each tenth of the run."""
    steps, goals = round(rate * duration), itertools.cycle(GOALS)
    latencies, memory = np.empty(steps), []
    due = last = time.monotonic()
    for step in range(steps):
        if step % round(GOAL_TIME * rate) == 0:
            peer.set_goal(next(goals))
        due = max(due + 1 / rate, time.monotonic())
        time.sleep(max(0, due - time.monotonic()))
        peer.vehicle.advance(min(due - last, 0.05))
        latencies[step], last = peer.round_trip(patience=1), due
        if (step + 1) % max(steps // 10, 1) == 0:
            memory.append(resident_megabytes(pid))
    return latencies, memory


def measure(ros: Ros, rate: float, duration: float, busy: bool, swap: bool) -> None:
    table = ros.folder / "table.npz"
    subprocess.run(["clvf", "solve", "quadrotor_10d", "-o", table], check=True, capture_output=True)
    controller = ros.start("controller", {"table": table, "rate": rate, "auto_engage": True, "log": ros.folder})
    peer = Peer(ros)
    wait_until(lambda: peer.round_trip(patience=0.01) and peer.stamps, "the first command")

    done, exits = threading.Event(), list[int]()
    loads = [threading.Thread(target=change_tables, args=(ros, done, table))] if swap else []
    if busy:
        ros.start("solver")
        loads += [threading.Thread(target=keep_solver_busy, args=(ros, done, exits, i)) for i in range(CLIENTS)]
    for load in loads:
        load.start()
    gc.disable()  # the peer's pauses are not the controller's
    peer.stamps.clear()
    before = core_times()
    try:
        latencies, memory = fly(peer, controller.popen.pid, rate, duration)
    finally:
        done.set()
    spent = core_times() - before
    for load in loads:
        load.join()
    assert not any(exits), "the solver node refused work, and so was not busy"

    median, p99, worst = 1000 * np.percentile(latencies, [50, 99, 100])
    _, solving, _, idle = spent / spent.sum()
    print(f"{len(latencies)} states in {peer.stamps[-1] - peer.stamps[0]:.1f} s")
    print(f"the cores' time: {solving:.0%} solving, {idle:.0%} idle")
    print(f"odometry to command: median {median:.3f} ms, 99th percentile {p99:.3f} ms, worst {worst:.1f} ms")
    print(f"largest gap between commands: {1000 * np.diff(peer.stamps).max():.1f} ms")
    print("resident memory at each tenth, MB:", *(f"{megabytes:.1f}" for megabytes in memory))
    print(
        f"failsafes: {controller.output().count('failsafe')}, tables loaded: {controller.output().count('changed to')}"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--rate", type=float, default=100, help="states a second")
    parser.add_argument("--duration", type=float, default=20, help="seconds")
    parser.add_argument("--busy", action="store_true", help="keep the solver node busy")
    parser.add_argument("--swap", action="store_true", help="load the table anew every few seconds")
    args = parser.parse_args()
    with private_domain() as domain, tempfile.TemporaryDirectory() as folder:
        ros = Ros(domain, Path(folder))
        try:
            measure(ros, args.rate, args.duration, args.busy, args.swap)
        finally:
            with contextlib.redirect_stdout(sys.stderr if sys.exc_info()[0] else None):  # the nodes' logs
                ros.close()


if __name__ == "__main__":
    main()
