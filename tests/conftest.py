"""Fixtures for the tests of the nodes. They run after `make build` and `source build/env.sh`."""

import functools
import os
import signal
import subprocess

import pytest

from harness import Ros, private_domain

# No test may reach a real vehicle, whatever the user's shell says.
for name in ("ROS_STATIC_PEERS", "ROS_DISCOVERY_SERVER", "CYCLONEDDS_URI"):
    os.environ.pop(name, None)
# This also leaves the rclpy side as ROS 2 ships it, with shared memory.
for name in ("FASTRTPS_DEFAULT_PROFILES_FILE", "FASTDDS_DEFAULT_PROFILES_FILE", "FASTDDS_BUILTIN_TRANSPORTS"):
    os.environ.pop(name, None)
os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "LOCALHOST"
if os.environ.get("ROS_DISTRO") == "humble":
    os.environ["ROS_LOCALHOST_ONLY"] = "1"
# A shell has its background jobs ignore Ctrl-C, and the scripts under test would inherit that.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture
def ros(tmp_path):
    """A ROS network of the test's own."""
    with private_domain() as domain:
        network = Ros(domain, tmp_path)
        yield network
        network.close()


@pytest.fixture(scope="session")
def solved(tmp_path_factory):
    """solved(SYSTEM, FLAG...) is the path of the table from `clvf solve`, which runs once for all tests."""

    @functools.cache
    def solve(system, *flags):
        table = tmp_path_factory.mktemp("table") / "table.npz"
        subprocess.run(["clvf", "solve", str(system), "-o", table, *flags], check=True)
        return table

    return solve
