"""The solver node, with rclpy as its client."""

import hashlib
import io
import os
import signal
from pathlib import Path

import numpy as np
import pytest
from action_msgs.msg import GoalStatus
from clvf_msgs.action import Solve
from clvf_msgs.srv import GetTable
from rclpy.action import ActionClient

from harness import ROOT, wait_until

QUICK = {"system": "double_integrator", "nodes": [41]}
SLOW = {"system": "multi_input_3d", "direct": True, "nodes": [251]}


class Solver:
    def __init__(self, ros, **params):
        self.ros = ros
        self.cache = ros.folder / "tables"
        self.process = ros.start("solver", {"cache": self.cache, "threads": 1} | params)
        self.client = ActionClient(ros.node, Solve, "solve")
        wait_until(self.client.server_is_ready, "the solver")

    def send(self, feedback=None, **goal):
        on_feedback = None if feedback is None else lambda message: feedback.append(message.feedback)
        handle = self.ros.ask(self.client.send_goal_async, Solve.Goal(**goal), on_feedback)
        assert handle.accepted
        return handle

    def solve(self, **goal):
        return self.outcome(self.send(**goal))

    def begin(self, **goal):
        """Sends a goal, and waits until it is being solved."""
        feedback = []
        handle = self.send(feedback, **goal)
        wait_until(lambda: feedback and feedback[-1].stage not in ("queued", "starting"), "progress")
        assert 0 <= feedback[-1].fraction <= 1
        wait_until(lambda: handle.status == GoalStatus.STATUS_EXECUTING, "the goal's status")
        return handle

    def fetch(self, result):
        data = b""
        while len(data) < result.size:
            chunk = self.ros.call(GetTable, "get_table", hash=result.hash, offset=len(data))
            assert chunk.success and chunk.size == result.size and 0 < len(chunk.data) <= 128 * 1024
            data += bytes(chunk.data)
        return data

    def workers(self):
        pids = [int(folder.name) for folder in Path("/proc").glob("[0-9]*")]
        return [pid for pid in pids if parent(pid) == self.process.popen.pid]

    def still_works(self):
        return self.solve(**QUICK)[0] == GoalStatus.STATUS_SUCCEEDED

    def outcome(self, handle):
        response = self.ros.ask(handle.get_result_async)
        return response.status, response.result


def parent(pid):
    """The parent of a live process, or None."""
    try:
        state, parent_pid = Path(f"/proc/{pid}/stat").read_text().rpartition(") ")[2].split()[:2]
    except (FileNotFoundError, ProcessLookupError):
        return None
    return None if state == "Z" else int(parent_pid)


def test_table_is_solved_once_and_equals_that_of_the_command_line(ros, solved):
    solver = Solver(ros)
    status, result = solver.solve(system="quadrotor_10d")
    assert (status, result.message, result.cached, result.guarantee) == (
        GoalStatus.STATUS_SUCCEEDED,
        "",
        False,
        "exact",
    )
    data = solver.fetch(result)
    assert hashlib.sha256(data).hexdigest() == result.hash
    ours, theirs = np.load(io.BytesIO(data)), np.load(solved("quadrotor_10d"))
    assert np.array_equal(ours["values_0"], theirs["values_0"])

    _, again = solver.solve(system=(ROOT / "config/systems/quadrotor_10d.yaml").read_text())
    assert (again.cached, again.hash, again.level) == (True, result.hash, result.level)


def test_cache_outlasts_the_node_and_tells_requests_apart(ros):
    first = Solver(ros)
    _, result = first.solve(**QUICK)
    assert first.process.stop() == 0
    wait_until(lambda: not first.client.server_is_ready(), "the first solver to leave")
    second = Solver(ros)
    assert second.solve(**QUICK)[1].cached
    for change in ({"gamma": 0.45}, {"nodes": [43]}):
        _, other = second.solve(**QUICK | change)
        assert other.hash not in ("", result.hash) and not other.cached


def test_cancel_ends_a_running_and_a_queued_goal_and_a_full_queue_refuses(ros):
    solver = Solver(ros, max_queue=1)
    assert solver.still_works()
    running = solver.begin(**SLOW)
    feedback = []
    queued = solver.send(feedback, **SLOW, gamma=0.2)
    wait_until(lambda: len(feedback) > 1, "the heartbeat")
    assert feedback[-1].stage == "queued"

    status, result = solver.solve(**SLOW, gamma=0.3)
    assert (status, result.retry) == (GoalStatus.STATUS_ABORTED, True) and "queue is full" in result.message
    assert solver.solve(**QUICK)[1].cached

    for handle in (queued, running):
        assert len(ros.ask(handle.cancel_goal_async).goals_canceling) == 1
        assert solver.outcome(handle)[0] == GoalStatus.STATUS_CANCELED
    assert solver.workers() == []
    assert ros.ask(running.cancel_goal_async).return_code == 3  # it has ended already
    assert solver.solve(**QUICK, gamma=0.2)[0] == GoalStatus.STATUS_SUCCEEDED


def test_bad_request_is_refused_with_its_cause_and_the_node_goes_on(ros):
    solver = Solver(ros, max_memory=200)
    text = (ROOT / "config/systems/double_integrator.yaml").read_text()
    own_file = ros.folder / "own.yaml"
    own_file.write_text(text)
    template = "gamma: 0.1\nstates: {{x: {{range: [-1, 1], rate: '{}'}}}}\ncontrols: {{u: {{range: [-1, 1]}}}}"
    for goal, cause in [
        ({"system": "double_integrater"}, "double_integrator"),
        ({"system": str(own_file)}, "opens no files"),
        ({"system": ""}, "opens no files"),
        ({"system": template.format("u + y")}, "system:2"),
        ({"system": template.format("(" * 100_000 + "u" + ")" * 100_000)}, "system:2"),
        ({"system": text + "#" * 2_200_000}, "limit"),
        (QUICK | {"gamma": float("nan")}, "gamma"),
        (QUICK | {"parameter_names": ["k"]}, "parameter_values"),
        (QUICK | {"guarantee": "perfect"}, "perfect"),
        (QUICK | {"tolerance": float("nan")}, "tolerance"),
        (QUICK | {"nodes": [2**32 - 1]}, "nodes"),
        (QUICK | {"nodes": [1]}, "nodes"),
        (SLOW | {"nodes": [1001]}, "nodes"),
    ]:
        status, result = solver.solve(**goal)
        assert status == GoalStatus.STATUS_ABORTED and not result.retry, cause
        assert cause in result.message

    (ros.folder / "private.npz").write_text("private")
    for name, cause in [("../private", "not a hash"), ("0" * 64, "not in the cache")]:
        chunk = ros.call(GetTable, "get_table", hash=name)
        assert not chunk.success and not chunk.data and cause in chunk.message
    assert solver.still_works()


def test_solve_that_overruns_or_dies_fails_alone(ros):
    solver = Solver(ros, max_time=3)
    handle = solver.begin(**SLOW)
    os.kill(*solver.workers(), signal.SIGKILL)
    assert "ended abruptly" in solver.outcome(handle)[1].message
    assert "max_time" in solver.solve(**SLOW)[1].message
    assert solver.still_works()


@pytest.mark.parametrize("signum", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_signal_in_mid_solve_leaves_no_process_and_no_file(ros, signum):
    solver = Solver(ros)
    solver.begin(**SLOW)
    (worker,) = solver.workers()
    assert solver.process.stop(signum) == (-signum if signum == signal.SIGKILL else 0)
    wait_until(lambda: parent(worker) is None, "the worker's end", timeout=10)
    assert list(solver.cache.iterdir()) == []


def test_every_thread_of_the_node_and_of_a_solve_is_of_low_priority(ros):
    solver = Solver(ros)
    solver.begin(**SLOW)
    for pid in (solver.process.popen.pid, *solver.workers()):
        assert min(os.getpriority(os.PRIO_PROCESS, int(thread)) for thread in os.listdir(f"/proc/{pid}/task")) >= 10


def test_cache_that_cannot_be_written_stops_the_start(ros):
    (ros.folder / "file").touch()
    process = ros.start("solver", {"cache": ros.folder / "file" / "tables"})
    assert process.wait() == 1
    assert "set the parameter cache" in process.output()


def test_enforced_security_without_keys_stops_the_start(ros):
    (ros.folder / "keystore").mkdir()
    env = {"ROS_SECURITY_ENABLE": "true", "ROS_SECURITY_STRATEGY": "Enforce"}
    env["ROS_SECURITY_KEYSTORE"] = str(ros.folder / "keystore")
    process = ros.start("solver", args=["--enclave", "/solver"], env=env)
    assert process.wait() == 1
    assert "enclaves/solver" in process.output()
