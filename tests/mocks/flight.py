"""Closes the loop between the controller node and a mock, in lock step on simulated time."""

import math
import time
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from clvf_msgs.msg import Status
from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import PoseStamped
from rosgraph_msgs.msg import Clock
from std_srvs.srv import Trigger

from harness import PATIENCE, Ros, wait_until
from mocks.body import Vector, tilt
from mocks.sensors import Reading, Sensor, fill_pose, stamp
from mocks.vehicle import Vehicle
from mocks.wire import RELIABLE, Wire, drain

PERIOD = 0.01


def seconds(message: Any) -> float:
    return float(message.header.stamp.sec + message.header.stamp.nanosec / 1e9)


class Flight:
    """One controller and its vehicle. Time moves only in `tick`, which waits for the controller's step."""

    def __init__(self, ros: Ros, wire: Wire, vehicle: Vehicle, sensor: Sensor, clock: str = "clock") -> None:
        self.ros, self.wire, self.vehicle, self.sensor = ros, wire, vehicle, sensor
        self.now = 10.0
        self.tamper: Callable[[Reading], Reading | None] = lambda reading: reading  # None withholds it
        self.track: list[Vector] = []
        self.status = Status()
        self.diagnostics: list[DiagnosticArray] = []
        self.status_subscription = wire.listen(Status, "controller/status", RELIABLE, self.on_status)
        wire.listen(DiagnosticArray, "/diagnostics", RELIABLE, self.diagnostics.append)
        self.clock = wire.publisher(Clock, clock, RELIABLE)
        self.goals = wire.publisher(PoseStamped, "goal_pose", RELIABLE)

    def start(self, **params: Any) -> "Flight":
        self.params = {"use_sim_time": True} | params
        remap = {"/clock": self.clock.topic_name}
        self.process = self.ros.start("controller", self.params, namespace=self.wire.namespace, remap=remap)
        return self

    def on_status(self, status: Status) -> None:
        self.status = status

    @property
    def position(self) -> Vector:
        return self.vehicle.body.position

    def connect(self) -> "Flight":
        """Lets time pass, with the vehicle held still, until the controller answers every state."""

        def answers() -> bool:
            assert self.process.running(), self.process.output()
            self.now += PERIOD
            return self.exchange(patience=0.02) and self.goals.get_subscription_count() > 0

        wait_until(lambda: all(answers() for _ in range(10)), "the controller")
        return self

    def tick(self) -> None:
        self.vehicle.advance(PERIOD)
        self.track.append(self.position.copy())
        self.now += PERIOD
        self.exchange(patience=PATIENCE)

    def exchange(self, patience: float) -> bool:
        """Publishes the time and the state, and reports whether the controller stepped at that time."""
        self.vehicle.now = self.now
        body = self.vehicle.body
        velocities = body.velocity.copy(), body.attitude.as_matrix().T @ body.velocity
        reading = self.tamper(Reading(self.now, body.position.copy(), body.attitude.as_quat(), *velocities))
        self.clock.publish(Clock(clock=stamp(self.now)))
        if reading is not None:
            self.sensor(reading)
        # The controller lets one state be late before its timer steps, and a state may overtake the clock.
        stepped = self.await_status(self.now, min(patience, 0.25))
        if not stepped and patience > 0.25:
            assert self.await_status(self.now - 2 * PERIOD, patience), "the controller no longer steps"
        self.wire.poll()
        return stepped

    def await_status(self, earliest: float, patience: float) -> bool:
        deadline = time.monotonic() + patience
        while True:
            drain(self.status_subscription)
            if earliest - 1e-6 <= seconds(self.status) <= self.now + 1e-6:
                return True
            if time.monotonic() > deadline or not self.process.running():
                return False
            time.sleep(5e-5)

    def run(self, duration: float) -> None:
        for _ in range(round(duration / PERIOD)):
            self.tick()

    def run_until(self, condition: Callable[[], object], limit: float) -> float:
        """Returns the simulated time that it took."""
        start = self.now
        while not condition():
            assert self.now - start < limit, f"not within {limit} s; at {self.position}, {self.status}"
            self.tick()
        return self.now - start

    def hold_until(self, condition: Callable[[], object], what: str) -> None:
        """Keeps the loop going for something that takes wall-clock time, such as discovery."""

        def met() -> object:
            self.tick()
            return condition()

        wait_until(met, what)

    def order(self, name: str) -> Any:
        return self.ros.call(Trigger, self.wire.resolve(f"controller/{name}"))

    def demand(self, name: str) -> None:
        response = self.order(name)
        assert response.success, response.message

    def engage(self) -> None:
        """Tries until the controller has discovered the vehicle."""
        self.hold_until(lambda: self.order("engage").success, "leave to engage")

    def set_goal(self, goal: Sequence[float], quaternion: Sequence[float] = (0, 0, 0, 1)) -> None:
        message = PoseStamped()
        fill_pose(message.pose, np.array(goal), np.array(quaternion))
        self.goals.publish(message)

    def reach(self, goal: Sequence[float], within: float = 0.03, limit: float = 15, stay: float = 0.5) -> None:
        """Flies until the vehicle has been near the goal for a while."""
        since = math.inf

        def settled() -> bool:
            nonlocal since
            since = min(since, self.now) if np.linalg.norm(self.position - goal) < within else math.inf
            return self.now - since >= stay

        self.run_until(settled, limit)

    def lean(self) -> None:
        """Blows on the vehicle until the controller commands a tilt of ten degrees."""

        def leaning() -> bool:
            self.vehicle.body.velocity[0] += 2.5 * PERIOD
            return tilt(self.vehicle.setpoints[-1].attitude) > math.radians(10)

        self.run_until(leaning, 3)

    def land(self) -> None:
        self.demand("land")
        self.run_until(lambda: self.status.phase == "grounded", 12)
        self.run(0.2)
        assert self.position[2] < 1e-3
        assert self.vehicle.body.hardest_landing < 0.6

    def facts(self) -> dict[str, str]:
        """The next diagnostics."""
        self.diagnostics.clear()
        self.run_until(lambda: self.diagnostics, 3)
        return {pair.key: pair.value for pair in self.diagnostics[-1].status[0].values}

    def shut_down(self, *signals: int) -> None:
        """Signals the controller while /clock stands still, and takes its last messages."""
        for number in signals:
            self.process.popen.send_signal(number)
            time.sleep(0.01)

        def ended() -> bool:
            running = self.process.running()
            self.wire.poll()
            return not running

        wait_until(ended, "the controller to end")
        assert self.process.wait() == 0
