"""The controller's plain loop: its tables, topics, clock and ends."""

import signal
import time

import numpy as np
import pytest
from clvf_msgs.msg import AttitudeThrust, Control, State, Status
from diagnostic_msgs.msg import DiagnosticArray
from nav_msgs.msg import Odometry
from std_srvs.srv import Trigger

from harness import wait_until
from mocks import sensors
from mocks.body import GRAVITY, PointMass, tilt
from mocks.flight import PERIOD, Flight, seconds
from mocks.vehicle import Plain
from mocks.wire import BEST_EFFORT, BEST_EFFORT_LATCHED, RELIABLE, Wire


def test_takes_off_reaches_goals_and_lands(wire, fly):
    flight = fly(Plain(wire, PointMass()), sensors.odometry(wire))
    flight.run(0.1)
    assert not flight.vehicle.setpoints, "commanded before it was engaged"
    assert "engage first" in flight.order("takeoff").message
    flight.engage()
    flight.demand("takeoff")
    flight.reach((0, 0, 1))
    assert (flight.status.phase, flight.status.in_control, flight.status.guaranteed) == ("flying", True, True)
    assert len(flight.status.values) == 3 and 0 < flight.status.step_time < 10
    flight.set_goal((0.5, -0.5, 0))  # as from RViz's 2D tool
    flight.reach((0.5, -0.5, 1))
    flight.land()
    assert flight.vehicle.setpoints[-1].thrust == 0


def test_without_a_table_it_asks_the_solver_and_engages_by_itself(ros, wire):
    flight = Flight(ros, wire, Plain(wire, PointMass((0.5, 0, 1))), sensors.odometry(wire)).start(auto_engage=True)
    assert "no table yet" in flight.order("engage").message
    ros.start("solver")
    flight.connect().hold_until(lambda: flight.status.in_control, "engaging")
    flight.reach((0, 0, 1))

    assert ros.set_parameter("/controller", "gamma", 0.3).successful
    flight.hold_until(lambda: "at gamma 0.3" in flight.process.output(), "the second table")
    flight.reach((0, 0, 1))


def test_commands_flow_whatever_the_quality_of_service(wire, fly):
    heard = []
    wire.listen(AttitudeThrust, "command", BEST_EFFORT, heard.append)
    flight = fly(Plain(wire, PointMass((0, 0, 1))), sensors.odometry(wire, qos=BEST_EFFORT))
    flight.engage()
    for qos in (BEST_EFFORT, RELIABLE, BEST_EFFORT_LATCHED):
        before = wire.node.count_publishers("/odom")
        flight.sensor = sensors.odometry(wire, qos=qos)
        wait_until(lambda: wire.node.count_publishers("/odom") > before)  # noqa: B023
        flight.connect().run(0.2)
        assert flight.status.phase == "flying"
        assert seconds(heard[-1]) > flight.now - 0.05
        assert flight.vehicle.silence() < 0.05


def test_a_silent_state_topic_is_named(ros, table):
    controller = ros.start("controller", {"table": table}, remap={"odom": "/vicon/odom"})
    controller.wait_for("no fresh state on /vicon/odom")
    assert controller.stop() == 0


def test_any_other_system_is_regulated_and_a_reference_is_filtered(ros, solved):
    controls, statuses = ros.listen(Control, "/control"), ros.listen(Status, "/controller/status")
    params = {"table": solved("double_integrator"), "auto_engage": True, "state_timeout": 10, "reference_timeout": 10}
    controller = ros.start("controller", params | {"rate": 10})
    states, references = ros.publisher(State, "/state"), ros.publisher(Control, "/reference")

    def answer(state, check):
        wait_until(lambda: states.publish(State(values=state)) or controls and check(controls[-1].values[0]))

    answer([1.0, 1.0], lambda u: u < -0.9)  # only full braking meets the decay condition
    answer([-1.0, -1.0], lambda u: u > 0.9)
    assert statuses[-1].value == pytest.approx(1.67, rel=0.05)
    answer([1.0, -0.6], lambda u: references.publish(Control(values=[0.123])) or u == pytest.approx(0.123))
    answer([1.0, 1.0], lambda u: references.publish(Control(values=[1.0])) or u < -0.9)

    states.publish(State(values=[0.0] * 4))
    controller.wait_for("a state has 4 numbers")
    assert controller.stop() == 0
    wait_until(lambda: controls[-1].values[0] == 0, "the equilibrium's control")


@pytest.mark.parametrize("fault", ["missing", "cut", "other system", "no quadrotor"])
def test_a_bad_table_ends_the_node_with_its_path_and_the_reason(ros, solved, source, tmp_path, fault):
    path, whole = tmp_path / "bad.npz", solved("double_integrator").read_bytes()
    content, params, reason = {
        "missing": (None, {}, "no such file"),
        "cut": (whole[: len(whole) // 2], {}, "cut"),
        "other system": (whole, {"system": "quadrotor_10d"}, "not of quadrotor_10d"),
        "no quadrotor": (whole, {"vehicle": "mavros_px4", "hover_thrust": 0.4}, "quadrotor"),
    }[fault]
    if content:
        path.write_bytes(content)
    if "vehicle" in params:
        source("mavros_msgs")
    controller = ros.start("controller", {"table": path} | params)
    assert controller.wait() == 1
    assert str(path) in controller.output() and reason in controller.output()


def test_follows_a_simulated_clock_that_pauses_and_jumps_back(hover):
    flight = hover()
    sent = len(flight.vehicle.setpoints)
    flight.run(1)
    assert abs(len(flight.vehicle.setpoints) - sent - 100) <= 2, "one command a state"

    assert not flight.await_status(flight.now + PERIOD, patience=0.5), "stepped while the clock stood still"
    flight.tick()
    assert flight.status.phase == "flying", "timed out in the pause"

    flight.now = 0.0
    flight.run(0.1)
    assert (flight.status.phase, flight.status.in_control) == ("flying", True)
    flight.set_goal((0.3, 0, 1))
    flight.reach((0.3, 0, 1))
    assert all(setpoint.thrust > 0.8 * GRAVITY for setpoint in flight.vehicle.setpoints)


def test_waits_for_a_simulated_clock(ros, table):
    diagnostics, commands = ros.listen(DiagnosticArray, "/diagnostics"), ros.listen(AttitudeThrust, "/command")
    ros.start("controller", {"table": table, "use_sim_time": True, "auto_engage": True})
    states = ros.publisher(Odometry, "/odom")
    wait_until(lambda: states.publish(Odometry()) or len(diagnostics) >= 3)
    assert "/clock" in diagnostics[-1].status[0].message and not commands


def test_stamps_are_read_on_the_walls_clock(ros, table):
    diagnostics = ros.listen(DiagnosticArray, "/diagnostics")
    ros.start("controller", {"table": table})
    states, state = ros.publisher(Odometry, "/odom"), Odometry()

    def facts_once_stamps_repeat():
        state.header.stamp = sensors.stamp(time.time() - 0.02)
        states.publish(state)
        states.publish(state)
        facts = {pair.key: pair.value for pair in diagnostics[-1].status[0].values} if diagnostics else {}
        return int(facts.get("samples dropped: out of order", 0)) > 5 and facts

    facts = wait_until(facts_once_stamps_repeat)
    assert int(facts["samples accepted"]) > 5 and float(facts["state age"].split()[0]) >= 0.02
    assert not any("stamps" in text for text in facts.values())


@pytest.mark.parametrize("signals", ["SIGINT", "SIGINT SIGINT", "SIGTERM"])
def test_a_signal_in_flight_leaves_a_level_command_with_thrust(hover, signals):
    flight = hover()
    flight.lean()
    flight.shut_down(*(signal.Signals[name] for name in signals.split()))
    last = flight.vehicle.setpoints[-1]
    assert tilt(last.attitude) < 1e-6 and last.thrust == pytest.approx(GRAVITY, rel=0.1)


def test_a_signal_while_it_waits_for_the_solver_ends_it_cleanly(ros):
    controller = ros.start("controller")
    controller.wait_for("asking the solver")
    assert controller.stop() == 0


def test_a_second_controller_refuses_to_engage(ros, hover):
    flight = hover()
    ros.start("controller", flight.params | {"auto_engage": True}, remap={"__node": "second"})
    statuses = ros.listen(Status, "/second/status")
    flight.hold_until(lambda: len(statuses) > 100, "the second controller")
    assert "another publisher on /command" in ros.call(Trigger, "/second/engage").message
    assert {status.phase for status in statuses} == {"disengaged"}
    assert flight.status.phase == "flying"


def test_two_vehicles_fly_in_two_namespaces(ros, wire, table):
    goals, flights = {"/left": [0.0, 0.5, 1.0], "/right": [0.0, -0.5, 1.3]}, []
    for namespace, goal in goals.items():
        own = Wire(wire.node, namespace)
        vehicle = Plain(own, PointMass((0, 0, 1)))
        flights.append(Flight(ros, own, vehicle, sensors.odometry(own)).start(table=table, goal=goal))
    for flight in flights:
        flight.connect().engage()
    for _ in range(600):
        for flight in flights:
            flight.tick()
    assert np.allclose([flight.position for flight in flights], list(goals.values()), atol=0.03)
