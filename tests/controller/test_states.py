"""States as they really come: in other frames, hidden, not finite, flipped, doubled and oddly stamped."""

import dataclasses
import math

import numpy as np
import pytest

from mocks import sensors
from mocks.body import GRAVITY, PointMass, euler, heading, tilt
from mocks.flight import PERIOD, Flight
from mocks.vehicle import Plain
from mocks.wire import Wire


def changed(**fields):
    return lambda reading: dataclasses.replace(reading, **{name: np.array(value) for name, value in fields.items()})


def untouched(reading):
    return reading


def assert_undisturbed(setpoints, tolerance=1e-3):
    assert setpoints
    assert max(tilt(setpoint.attitude) for setpoint in setpoints) < tolerance
    assert max(abs(setpoint.thrust - GRAVITY) for setpoint in setpoints) < 10 * tolerance


def test_paths_agree_at_any_yaw_and_in_any_frame(ros, wire, table):
    cases = [
        (0, {}, sensors.odometry),
        (90, {}, sensors.odometry),
        (180, {}, sensors.odometry),
        (90, {"twist_frame": "world"}, lambda own: sensors.odometry(own, world_twist=True)),
        (90, {"input": "pose"}, sensors.pose),
        (90, {"input": "pose", "y_up": True}, lambda own: sensors.pose(own, y_up=True)),
    ]
    flights = []
    for i, (yaw, params, sensor) in enumerate(cases):
        own = Wire(wire.node, f"/case{i}")
        vehicle = Plain(own, PointMass((0.4, -0.3, 1), math.radians(yaw)))
        flights.append(Flight(ros, own, vehicle, sensor(own)).start(table=table, **params))
    paths = []
    for flight in flights:
        flight.connect().engage()
        flight.run(3)
        paths.append(np.array(flight.track[-300:]))
    assert np.linalg.norm(paths[0][-1] - (0, 0, 1)) < 0.1
    for path, (_, params, _) in zip(paths, cases, strict=True):
        assert np.abs(path - paths[0]).max() < (0.03 if "input" in params else 0.01), params


@pytest.mark.parametrize(
    "outage", [changed(position=[0, 0, 0], quaternion=[0, 0, 0, 0]), lambda _: None], ids=["zeros", "silence"]
)
def test_a_short_occlusion_changes_nothing_and_a_long_one_is_a_failsafe(wire, hover, outage):
    flight = hover((1.0, 1.0, 1.0), sensors.pose(wire), input="pose")
    flight.tamper = outage
    flight.run(5 * PERIOD)
    flight.tamper = untouched
    flight.run(0.3)
    assert flight.status.phase == "flying"
    assert_undisturbed(flight.vehicle.setpoints)
    assert flight.facts()["samples dropped: no attitude"] == ("5" if outage(sensors.Reading(*[0] * 5)) else "0")

    flight.tamper = outage
    assert flight.run_until(lambda: flight.status.phase == "failsafe", 1) == pytest.approx(0.1, abs=0.011)
    flight.run(0.9)
    assert all(setpoint.thrust > 0.9 * GRAVITY for setpoint in flight.vehicle.setpoints)


def test_a_pose_with_no_orientation_cannot_be_engaged(wire, fly):
    vehicle, pose = Plain(wire, PointMass()), sensors.pose(wire)
    flight = fly(vehicle, lambda reading: pose(changed(quaternion=[math.nan] * 4)(reading)), input="pose")
    response = flight.order("engage")
    assert not response.success and "orientation" in response.message
    assert not vehicle.setpoints


def test_one_absurd_number_in_any_field_does_not_move_the_command(hover):
    flight = hover()
    for field, size in (("position", 3), ("quaternion", 4), ("body_velocity", 3)):
        for index in range(size):
            for bad in (math.nan, math.inf, 1e300):
                values = {"position": [0, 0, 1], "quaternion": [0, 0, 0, 1]}.get(field, [0, 0, 0])
                flight.tamper = changed(**{field: [bad if i == index else v for i, v in enumerate(values)]})
                flight.tick()
                flight.tamper = untouched
                flight.run(2 * PERIOD)
    assert flight.status.phase == "flying"
    assert_undisturbed(flight.vehicle.setpoints)


def test_flipped_and_scaled_quaternions_and_the_seam_of_yaw_change_nothing(hover):
    flight = hover(yaw=math.radians(179), goal_heading=True)
    for scale in (-1, 1, -1.02, 1.02) * 5:
        flight.tamper = lambda reading, k=scale: dataclasses.replace(reading, quaternion=k * reading.quaternion)
        flight.tick()
    first = flight.vehicle.setpoints[0]
    assert all((first.attitude.inv() * s.attitude).magnitude() < 1e-9 for s in flight.vehicle.setpoints)

    flight.set_goal((0, 0, 1), euler(math.radians(-179)).as_quat())
    flight.run(2)
    assert math.degrees(heading(flight.vehicle.body.attitude)) == pytest.approx(-179, abs=0.2)
    assert all(abs(heading(s.attitude)) > math.radians(178.9) for s in flight.vehicle.setpoints), "went the long way"
    assert_undisturbed(flight.vehicle.setpoints)


def test_named_poses_with_zero_stamps_fly_and_a_doubled_name_is_rejected(source, wire, hover):
    source("motion_capture_tracking_interfaces")
    wire.namespace = "/cf231"
    poses = sensors.NamedPoses(wire, "cf231")
    flight = hover(sensor=poses, input="named_poses")
    assert any("no stamps" in text for text in flight.facts().values())
    poses.message.poses[0].name = "cf231"
    flight.run(3 * PERIOD)
    poses.message.poses[0].name = "another"
    flight.process.wait_for('lists the body "cf231" twice')
    assert_undisturbed(flight.vehicle.setpoints)
    flight.set_goal((0.3, 0.2, 1))
    flight.reach((0.3, 0.2, 1))


def test_bunched_stamps_do_not_inflate_the_velocity_and_odd_ones_are_dropped(wire, fly):
    vehicle, pose = Plain(wire, PointMass((0, 0, 1))), sensors.pose(wire)

    def bunched(reading):  # frames 5 ms and 2.5 mm apart, stamped 0.1 ms apart
        for late in (1, 0):
            x = 0.5 * (reading.stamp - 10 - 0.005 * late)
            pose(dataclasses.replace(reading, stamp=reading.stamp - 0.0001 * late, position=np.array([x, 0, 1])))

    def speeds():
        return [
            float(line.split("moving (")[1].split(",")[0])
            for line in flight.process.output().splitlines()
            if "moving" in line
        ]

    flight = fly(vehicle, bunched, input="pose", dry_run=True)
    flight.run(1)
    known = len(speeds())
    for offset in (0, -0.05, 3600):
        pose(
            sensors.Reading(
                flight.now + offset, np.array([0.5 * (flight.now - 10), 0, 1]), euler(0).as_quat(), *[None] * 2
            )
        )
        flight.run(0.7)
    facts = flight.facts()
    assert (facts["samples dropped: out of order"], facts["samples dropped: from the future"]) == ("2", "1")
    assert float(facts["state age"].split()[0]) < 0.02
    assert len(speeds()) >= known + 2 and all(0.4 <= speed <= 0.6 for speed in speeds()[known:])
