"""The controller flies RotorPy, a simulator that we did not write, on a bad day."""

import collections
import dataclasses
import math
import signal
import subprocess

import numpy as np
import pytest

from mocks import sensors
from mocks.flight import PERIOD
from mocks.rotorpy_body import RotorPyBody
from mocks.vehicle import Plain

DELAY, NOISE, WIND, STRENGTH, YAW = 0.03, 0.001, np.array([2.4, -1.8, 0.0]), 0.88, math.pi / 2
GOALS = [(0, 0, 1), (2.4, 1.8, 1)]


def motion_capture(wire):
    """Poses alone, noisy and late, and stamped on arrival."""
    pose, random = sensors.pose(wire), np.random.default_rng(1)
    queue = collections.deque(maxlen=round(DELAY / PERIOD) + 1)

    def report(reading):
        queue.append(reading)
        pose(dataclasses.replace(queue[0], stamp=reading.stamp, position=random.normal(queue[0].position, NOISE)))

    return report


@pytest.fixture
def take_off(wire, fly):
    def start(name, **params):
        vehicle = Plain(wire, RotorPyBody(name, YAW, WIND, STRENGTH))
        flight = fly(vehicle, motion_capture(wire), input="pose", delay=DELAY, **params)
        flight.engage()
        flight.demand("takeoff")
        return flight

    return start


def hold_each_goal_and_land(flight):
    for goal in GOALS:
        flight.set_goal(goal)
        flight.reach(goal, within=0.03, stay=2)
        print(f"held {goal} within {np.linalg.norm(np.array(flight.track[-100:]) - goal, axis=1).max():.4f} m")
    flight.land()
    assert all(setpoint.thrust > 0 for setpoint in flight.vehicle.setpoints if setpoint.height > 0.01)


@pytest.mark.parametrize("name", ["hummingbird", "crazyflie"])
def test_holds_goals_within_three_centimetres(take_off, name):
    hold_each_goal_and_land(take_off(name))


def test_holds_them_with_a_table_identified_from_its_own_log(wire, take_off, solved, tmp_path):
    log, system = tmp_path / "flight.csv", tmp_path / "identified.yaml"
    flight = take_off("hummingbird", log=log)
    flight.reach(GOALS[0], within=0.1)
    flight.demand("excite")
    flight.tick()
    flight.run_until(lambda: flight.status.phase == "flying", 60)
    flight.shut_down(signal.SIGINT)
    system.write_bytes(subprocess.run(["clvf", "identify", log], check=True, stdout=subprocess.PIPE).stdout)

    wire.namespace = "/identified"
    flight = take_off("hummingbird", table=solved(system))
    hold_each_goal_and_land(flight)
    assert flight.facts()["tilt loop"] == "vehicle"
