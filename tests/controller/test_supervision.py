"""What the user does during a flight, and what the controller does when things go wrong."""

import csv
import re
import signal
import subprocess

import numpy as np
import pytest
from clvf_msgs.msg import Control
from geometry_msgs.msg import PoseStamped
from nav_msgs.msg import Path

from mocks import sensors
from mocks.body import GRAVITY, PointMass
from mocks.flight import PERIOD
from mocks.vehicle import Plain
from mocks.wire import LATCHED, RELIABLE

ROOM = """
bounds: {min: [-1, -2, 0], max: [4, 2, 2.5]}
boxes:
  - {name: pillar, min: [1.2, %g, 0], max: [1.8, %g, 2.5]}
"""


def test_a_dry_run_commands_nothing_and_says_which_way_it_would_lean(wire, fly):
    flight = fly(Plain(wire, PointMass((-0.5, 0.5, 0.8))), sensors.odometry(wire), dry_run=True)
    flight.run(2)
    # Behind the goal, to its left and under it.
    last = re.findall(r"would pitch (\w+) .* roll (\w+) .* thrust (\S+) g", flight.process.output())[-1]
    assert last[:2] == ("forward", "right") and float(last[2]) > 1
    assert not flight.order("stop").success
    flight.shut_down(signal.SIGINT)
    assert not flight.vehicle.setpoints


def test_stop_is_the_one_way_to_zero_thrust_in_the_air(hover):
    flight = hover()
    flight.demand("disengage")
    flight.run(0.1)
    assert flight.vehicle.silence() > 0.05 and flight.vehicle.setpoints[-1].thrust > 0.9 * GRAVITY
    flight.engage()
    flight.run(0.1)
    flight.demand("stop")
    flight.run(0.05)
    assert (flight.status.phase, flight.vehicle.setpoints[-1].thrust) == ("stopped", 0)


def test_the_geofence_refuses_goals_and_lands_a_vehicle_that_is_blown_out(hover):
    flight = hover(geofence=[-0.5, -0.5, -0.5, 0.5, 0.5, 2.0])
    flight.set_goal((1, 0, 1))
    flight.hold_until(lambda: "outside the geofence" in flight.process.output(), "the refusal")
    flight.vehicle.body.velocity[0] = 1.5
    flight.run_until(lambda: flight.status.phase == "landing", 2)
    assert "geofence" in flight.status.reason


def test_a_new_table_in_flight_leaves_no_gap_and_a_bad_one_changes_nothing(ros, solved, hover, tmp_path):
    flight = hover()
    good = str(solved("quadrotor_10d", "--gamma", "0.7"))
    assert not ros.set_parameter("/controller", "table", str(tmp_path / "missing.npz")).successful
    assert ros.set_parameter("/controller", "table", "").successful
    flight.process.wait_for("asking the solver")  # which is not there, so this table never comes
    flight.run(0.3)
    for path, outcome in ((good, "changed to the table"), (solved("double_integrator"), "kept the old table")):
        assert ros.set_parameter("/controller", "table", str(path)).successful
        flight.hold_until(lambda text=outcome: text in flight.process.output(), outcome)
    assert ros.get_parameter("/controller", "table") == good
    assert flight.facts()["table"] == "quadrotor_10d at gamma 0.7"
    assert np.diff([setpoint.time for setpoint in flight.vehicle.setpoints]).max() < 0.05
    assert np.abs(np.array(flight.track) - (0, 0, 1)).max() < 0.01


def test_a_users_reference_is_flown_until_it_falls_silent(wire, hover):
    references = wire.publisher(Control, "reference", RELIABLE)
    flight = hover()
    flight.hold_until(references.get_subscription_count, "the subscriber")
    flight.set_goal((0, 0, 1.8))
    odometry = flight.sensor

    def with_reference(reading):  # it asks to sink, away from the goal
        references.publish(Control(values=[0.0, 0.0, -1.0]))
        odometry(reading)

    flight.sensor = with_reference
    flight.run(1)
    assert flight.facts()["filtering"] == "true"
    assert min(position[2] for position in flight.track) > 0.9, "the filter let it sink"
    flight.sensor = odometry
    flight.reach((0, 0, 1.8))
    assert flight.facts()["filtering"] == "false"


def test_the_log_has_every_step_can_be_plotted_and_is_never_replaced(ros, hover, tmp_path):
    log = tmp_path / "flight.csv"
    flight = hover(log=log)
    flight.set_goal((0.3, 0, 1))
    flight.run(2)
    flight.shut_down(signal.SIGINT)
    with log.open() as file:
        rows = list(csv.DictReader(line for line in file if not line.startswith("#")))
    assert np.diff([float(row["t"]) for row in rows[-200:]]).max() == pytest.approx(PERIOD, abs=1e-6)
    assert float(rows[-1]["px"]) == pytest.approx(flight.position[0], abs=0.01)
    subprocess.run(["clvf", "plot", log, "-o", tmp_path / "flight.png"], check=True)

    before = log.read_bytes()
    again = ros.start("controller", flight.params)
    assert again.wait() == 1 and "exists" in again.output() and log.read_bytes() == before


def test_plans_round_a_pillar_and_again_when_the_room_changes(wire, hover, tmp_path):
    room, paths = tmp_path / "room.yaml", []
    room.write_text(ROOM % (-2, 0.3))
    wire.listen(Path, "controller/path", LATCHED, paths.append)
    flight = hover(room=room)

    def planned_y():
        return [pose.pose.position.y for pose in paths[-1].poses] if paths else [0]

    flight.set_goal((1.5, -1, 1))
    flight.hold_until(lambda: "pillar" in flight.status.reason, "word that the goal is in the pillar")
    flight.set_goal((3, 0, 1))
    flight.hold_until(lambda: max(planned_y(), default=0) > 0.5, "a path on the left")
    flight.reach((3, 0, 1), within=0.05, limit=30)
    assert all(y > 0.45 for x, y, _ in flight.track if 1.2 < x < 1.8)

    room.write_text("boxes: [")
    flight.process.wait_for("kept the old room")
    room.write_text(ROOM % (-0.3, 2))
    flight.process.wait_for("room.yaml again")
    flight.set_goal((0, 0, 1))
    flight.hold_until(lambda: min(planned_y(), default=0) < -0.5, "a path on the right")


def test_follows_a_path_through_its_waypoints(wire, hover):
    paths, corners = wire.publisher(Path, "goal_path", RELIABLE), [(1.0, 0.0, 1.0), (1.0, 1.0, 1.0)]
    flight = hover()
    flight.hold_until(paths.get_subscription_count, "the subscriber")
    path = Path(poses=[PoseStamped() for _ in corners])
    for pose, corner in zip(path.poses, corners, strict=True):
        sensors.fill_pose(pose.pose, corner, (0, 0, 0, 1))
    paths.publish(path)
    flight.reach(corners[-1], within=0.05)
    assert np.linalg.norm(np.array(flight.track) - corners[0], axis=1).min() < 0.4
