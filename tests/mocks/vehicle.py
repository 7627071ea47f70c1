"""What all mocks share, and the vehicle that takes clvf's own command."""

import math
from dataclasses import dataclass
from typing import Any

from clvf_msgs.msg import AttitudeThrust
from scipy.spatial.transform import Rotation

from mocks.body import GRAVITY, Body, euler, heading
from mocks.wire import RELIABLE, Wire


@dataclass
class Setpoint:
    time: float  # of arrival
    height: float  # of the vehicle then
    attitude: Rotation
    thrust: float  # m/s^2


def rotation(q: Any) -> Rotation:
    return Rotation.from_quat([q.x, q.y, q.z, q.w])


class Vehicle:
    """Flies its last set-point. With none it stays where it is, as if held in a hand."""

    def __init__(self, body: Body) -> None:
        self.body = body
        self.now = 0.0
        self.setpoints: list[Setpoint] = []
        self.events: list[str] = []  # what was asked of it beside set-points, and its own failsafes

    def accept(self, attitude: Rotation, thrust: float) -> None:
        assert math.isfinite(thrust)
        self.setpoints.append(Setpoint(self.now, self.body.position[2], attitude, thrust))

    def silence(self) -> float:
        return self.now - self.setpoints[-1].time if self.setpoints else math.inf

    def advance(self, dt: float) -> None:
        if self.setpoints:
            self.body.advance(self.setpoints[-1].attitude, self.setpoints[-1].thrust, dt)

    def fly_level(self, thrust: float, dt: float) -> None:
        self.body.advance(euler(heading(self.body.attitude)), thrust, dt)

    def fly_itself(self, climb: float, dt: float) -> None:
        """The on-board autopilot: it holds a rate of climb."""
        self.fly_level(GRAVITY + 5 * (climb - self.body.velocity[2]), dt)


class Plain(Vehicle):
    """Takes clvf_msgs/AttitudeThrust on `command`."""

    def __init__(self, wire: Wire, body: Body) -> None:
        super().__init__(body)
        wire.listen(AttitudeThrust, "command", RELIABLE, self.on_command)

    def on_command(self, command: AttitudeThrust) -> None:
        self.accept(rotation(command.orientation), command.thrust)
