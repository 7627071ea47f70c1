"""The physics under the mocks. The world is x east, y north, z up; the body is x forward, y left, z up."""

import math
from collections.abc import Sequence
from typing import Protocol

import numpy as np
from numpy.typing import NDArray
from scipy.spatial.transform import Rotation

GRAVITY = 9.81
UP = np.array([0.0, 0.0, 1.0])

Vector = NDArray[np.float64]


def euler(yaw: float, pitch: float = 0.0, roll: float = 0.0) -> Rotation:
    return Rotation.from_euler("ZYX", [yaw, pitch, roll])


def heading(attitude: Rotation) -> float:
    return float(attitude.as_euler("ZYX")[0])


def tilt(attitude: Rotation) -> float:
    return math.acos(min(1.0, attitude.as_matrix()[2, 2]))


class Body(Protocol):
    position: Vector
    velocity: Vector
    attitude: Rotation
    hardest_landing: float  # m/s

    def advance(self, target: Rotation, thrust: float, dt: float) -> None:
        """Flies for dt under an attitude set-point and a thrust in m/s^2."""


class PointMass:
    """A mass above a floor, whose attitude lags its set-point. It is far quicker to step than a rigid body."""

    LAG = 0.08

    def __init__(self, position: Sequence[float] = (0, 0, 0), yaw: float = 0.0) -> None:
        self.position: Vector = np.array(position, dtype=float)
        self.velocity: Vector = np.zeros(3)
        self.attitude = euler(yaw)
        self.hardest_landing = 0.0

    def advance(self, target: Rotation, thrust: float, dt: float) -> None:
        now, wanted = self.attitude.as_quat(), target.as_quat()
        wanted *= math.copysign(1, now @ wanted)
        self.attitude = Rotation.from_quat(now + (wanted - now) * dt / self.LAG)
        self.velocity += (thrust * self.attitude.as_matrix()[:, 2] - GRAVITY * UP) * dt
        self.position += self.velocity * dt
        if self.position[2] <= 0:
            self.hardest_landing = max(self.hardest_landing, -self.velocity[2])
            self.position[2] = 0
            self.velocity[:] = 0
