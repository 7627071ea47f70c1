"""Fixtures that put the controller node in a loop with a mock vehicle."""

import os
import subprocess
import sys

import pytest
import rclpy

from mocks import interfaces, sensors
from mocks.body import PointMass
from mocks.flight import Flight
from mocks.vehicle import Plain
from mocks.wire import Wire

INHERITED_TABLE = "CLVF_TEST_TABLE"


def pytest_configure(config):
    config.addinivalue_line("markers", "own_process: it loads a release of a package that others load another of")


@pytest.hookimpl(tryfirst=True)
def pytest_pyfunc_call(pyfuncitem):
    if not pyfuncitem.get_closest_marker("own_process") or INHERITED_TABLE in os.environ:
        return None
    env = os.environ | {INHERITED_TABLE: str(pyfuncitem.funcargs["table"])}
    command = [sys.executable, "-m", "pytest", "-q", "-p", "no:cacheprovider", pyfuncitem.nodeid]
    assert subprocess.run(command, env=env, cwd=pyfuncitem.config.rootpath, check=False).returncode == 0
    return True


@pytest.fixture
def table(solved):
    return os.environ.get(INHERITED_TABLE) or str(solved("quadrotor_10d"))


@pytest.fixture
def source(ros):
    """source(PACKAGE) makes a vehicle's message package available to the test's nodes, and `here` to the test."""

    def add(name, here=True):
        install = interfaces.prefix(name)
        for variable, folder in (("AMENT_PREFIX_PATH", install), ("LD_LIBRARY_PATH", install / "lib")):
            ros.env[variable] = f"{folder}{os.pathsep}{ros.env.get(variable, '')}"
        if here:
            interfaces.load(name)

    return add


@pytest.fixture
def wire(ros):
    node = rclpy.create_node("vehicle", context=ros.context, start_parameter_services=False)
    yield Wire(node)
    node.destroy_node()


@pytest.fixture
def fly(ros, wire, table):
    """fly(vehicle, sensor, PARAMETER=VALUE...) starts a controller, and returns the connected Flight."""

    def start(vehicle, sensor, /, **params):
        return Flight(ros, wire, vehicle, sensor).start(**{"table": table} | params).connect()

    return start


@pytest.fixture
def hover(wire, fly):
    """hover(at, PARAMETER=VALUE...) is a Flight of the plain vehicle, engaged in the air at its goal."""

    def start(at=(0.0, 0.0, 1.0), sensor=None, yaw=0.0, **params):
        flight = fly(Plain(wire, PointMass(at, yaw)), sensor or sensors.odometry(wire), goal=list(at), **params)
        flight.engage()
        flight.run(0.3)
        return flight

    return start
