"""Getting tables from solver nodes that lie, die and come back."""

import hashlib
import json
import os
import re
import signal
import subprocess

import pytest
from clvf_msgs.action import Solve
from clvf_msgs.srv import GetTable
from rclpy.action import ActionServer

from harness import wait_until


def gamma_of(table):
    return json.loads(subprocess.check_output(["clvf", "info", table, "--json"]))["gamma"]


def start_batch(ros, gammas, **params):
    outputs = [str(ros.folder / f"{gamma}.npz") for gamma in gammas]
    request = {"system": "double_integrator", "gammas": gammas, "outputs": outputs, "nodes": [41]}
    return ros.start("batch", {k: v for k, v in (request | params).items() if v is not None}), outputs


class MockSolver:
    """Answers any goal with one file, in small chunks, of which it can spoil one."""

    def __init__(self, ros, table, spoil=None):
        self.data, self.spoil, self.goals = table.read_bytes(), spoil, []
        self.action = ActionServer(ros.node, Solve, "solve", self.solve)
        ros.node.create_service(GetTable, "get_table", self.get_table)

    def solve(self, handle):
        self.goals.append(handle.request)
        handle.succeed()
        return Solve.Result(hash=hashlib.sha256(self.data).hexdigest(), size=len(self.data))

    def get_table(self, request, _):
        data = self.data[request.offset : request.offset + 1000]
        if request.offset == self.spoil:
            data, self.spoil = bytes(byte ^ 1 for byte in data), None
        return GetTable.Response(success=True, size=len(self.data), data=data)


def test_table_that_arrives_damaged_is_fetched_again(ros, solved):
    mock = MockSolver(ros, solved("double_integrator", "--gamma", "0.3", "--nodes", "41"), spoil=2000)
    batch, (output,) = start_batch(ros, [0.3])
    assert batch.wait() == 0
    assert "does not match its hash" in batch.output()
    assert (ros.folder / output).read_bytes() == mock.data
    assert (mock.goals[0].gamma, list(mock.goals[0].nodes)) == (0.3, [41]) and "states:" in mock.goals[0].system


def test_table_of_another_problem_is_refused(ros, solved):
    MockSolver(ros, solved("double_integrator", "--gamma", "0.3", "--nodes", "41"))
    batch, (output,) = start_batch(ros, [0.5])
    assert batch.wait() == 1
    assert "the table of another system" in batch.output() and not os.path.exists(output)


def test_batch_with_no_solver_says_how_to_start_one(ros):
    batch, _ = start_batch(ros, [0.1], timeout=0.3)
    assert batch.wait() == 1
    assert "solver.launch.xml" in batch.output()


def test_batch_is_shared_and_the_job_of_a_dead_solver_goes_to_another(ros):
    doomed = ros.start("solver", {"threads": 1, "cache": ros.folder / "a"}, namespace="/a")
    gammas = [0.1, 0.2, 0.3]
    batch, outputs = start_batch(ros, gammas, system="quadrotor_10d", nodes=None)
    doomed.wait_for("solving")
    doomed.stop(signal.SIGKILL)
    ros.start("solver", {"cache": ros.folder / "b"}, namespace="/b")
    assert batch.wait() == 0
    assert "back in the queue, as in /a" in batch.output() and "solved in /b" in batch.output()
    assert [gamma_of(output) for output in outputs] == gammas


def ip(*words):
    subprocess.run(["ip", *words], check=True)


@pytest.fixture
def hosts():
    """Two network namespaces that reach only each other, over a slow link. Gives the commands that enter them."""
    names = [f"clvf-{os.getpid()}-{role}" for role in ("workstation", "vehicle")]
    if subprocess.run(["ip", "netns", "add", names[0]]).returncode != 0:
        pytest.skip("making network namespaces needs root")
    try:
        ip("netns", "add", names[1])
        ip("-n", names[0], "link", "add", "wire", "type", "veth", "peer", "name", "wire", "netns", names[1])
        for number, name in enumerate(names, 1):
            ip("-n", name, "address", "add", f"192.0.2.{number}/24", "dev", "wire")
            ip("-n", name, "link", "set", "lo", "up")
            ip("-n", name, "link", "set", "wire", "up")
            ip("-n", name, "route", "add", "224.0.0.0/4", "dev", "wire")  # for discovery
        slow = "qdisc add dev wire root tbf rate 8mbit burst 16kb limit 1mb"
        subprocess.run(["tc", "-n", names[0], *slow.split()], check=True)
        yield [("ip", "netns", "exec", name) for name in names]
    finally:
        for name in names:
            subprocess.run(["ip", "netns", "delete", name])


def test_controller_on_another_host_outlasts_a_solver_killed_in_mid_transfer(hosts, ros):
    workstation, vehicle = hosts
    # Shared memory would go round the link.
    env = {"ROS_AUTOMATIC_DISCOVERY_RANGE": "SUBNET", "ROS_LOCALHOST_ONLY": "0", "FASTDDS_BUILTIN_TRANSPORTS": "UDPv4"}

    def sent():
        return int(subprocess.check_output([*workstation, "cat", "/sys/class/net/wire/statistics/tx_bytes"]))

    solver = ros.start("solver", env=env, prefix=workstation)
    controller = ros.start("controller", {"system": "quadrotor_10d"}, env=env, prefix=vehicle)
    controller.wait_for("fetching table")
    before = sent()
    wait_until(lambda: sent() > before + 200_000, "the first chunk to cross")
    solver.stop(signal.SIGKILL)
    controller.wait_for("still trying")

    solver = ros.start("solver", env=env, prefix=workstation)
    solver.wait_for("found in the cache")
    controller.wait_for("flying quadrotor_10d")
    first, *_, last = re.findall(r"fetching table (\w+) from byte (\d+) of (\d+)", controller.output())
    assert first[0] == last[0] and 0 < int(last[1]) < int(last[2])


def test_command_line_hands_its_rates_to_solver_nodes(ros):
    for namespace in ("/a", "/b"):
        ros.start("solver", namespace=namespace)
    command = "clvf solve double_integrator --gamma 0.1,0.3,0.5 --remote -o table.npz"
    assert ros.run("env", "-C", ros.folder, *command.split()).wait() == 0
    assert sorted(gamma_of(table) for table in ros.folder.glob("table*.npz")) == [0.1, 0.3, 0.5]
