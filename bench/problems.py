"""The benchmark's problems: those that both solvers get, with the dynamics for the peer, and those for clvf alone."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from math import pi
from typing import Any

Rates = Callable[[Any, Any], Sequence[Any]]  # of the array module and the state


@dataclass(frozen=True)
class Problem:
    """A system in a box that is symmetric about the origin, and how the peer solves it."""

    name: str
    gamma: float
    box: Sequence[float]
    drift: Rates
    gains: Sequence[Sequence[float]]  # a row for each state, a column for each control
    controls: Sequence[tuple[float, float]]
    nodes: int  # on each axis of the peer's grid
    horizon: float  # s, by which the peer's values have settled or its error is rising
    gust: float = 0  # the bound of a disturbance in the first rate

    @property
    def label(self) -> str:
        return f"{self.name}.gamma{self.gamma:g}"


def integrator(_: Any, x: Any) -> Sequence[Any]:
    return x[1], 0


def multi_input(_: Any, x: Any) -> Sequence[Any]:
    return x[2], x[2], 0


def quadrotor(np: Any, x: Any) -> Sequence[Any]:
    return x[1], 9.81 * np.tan(x[2]), -8 * x[2] + x[3], -10 * x[2]


def coupled(np: Any, x: Any) -> Sequence[Any]:
    return (
        x[1],
        0.6 * np.sin(x[0]) + 0.3 * x[2] + 0.15 * x[2] ** 2 - 0.1 * x[1],
        x[3] + 0.1 * x[0] * x[1],
        0.4 * x[2] + 0.3 * np.sin(x[0]) - 0.1 * x[0] * x[3],
    )


def quadrotor_x(gamma: float, horizon: float) -> Problem:
    return Problem(
        "quadrotor_x", gamma, (2, 2, 0.5, 2.5), quadrotor, [[0], [0], [0], [10]], [(-pi / 4, pi / 4)], 21, horizon
    )


COMPARED = [
    Problem("double_integrator", 0.1, (2, 2), integrator, [[0], [1]], [(-1, 1)], 101, 3),
    Problem(
        "multi_input_3d",
        0.1,
        (2, 2, 2),
        multi_input,
        [[1, 0, 0], [0, 1, 0], [0, 0, 1]],
        [(-1, 1), (-1, 1), (-0.5, 0.5)],
        61,
        2,
    ),
    quadrotor_x(0.1, 2),
    quadrotor_x(0.7, 4),
    Problem(
        "coupled_4d", 0.3, (2, 2, 2, 2), coupled, [[0, 0], [1, 0], [0, 0], [0, 1]], [(-1.6, 2), (-1.8, 1.5)], 21, 4
    ),
]
ROBUST = Problem("disturbed_integrator", 0, (2, 2), integrator, [[0], [1]], [(-1, 1)], 151, 10, gust=0.5)


@dataclass(frozen=True)
class Brought:
    """A system as a user would bring it, solved at default settings."""

    name: str
    flags: Sequence[str] = ()
    stronger: bool = False  # also solve it with 100 times the control bounds
    baseline: bool = True  # the first release solves it in under a minute

    @property
    def label(self) -> str:
        return " ".join((self.name, *self.flags))


BROUGHT = [
    Brought("quadrotor_x", stronger=True),
    Brought("quadrotor_x", ("--tolerance", "0.5%"), baseline=False),
    Brought("quadrotor_x", ("--gamma", "0.7")),
    Brought("coupled_4d", stronger=True),
    Brought("cart_pole", stronger=True),
    Brought("gym_cartpole", stronger=True),
    Brought("gym_pendulum", stronger=True),  # a swing-up
    Brought("drake_cartpole", stronger=True),  # a swing-up of four states
    Brought("dubins"),  # cannot rest
    Brought("motor_pendulum", stronger=True, baseline=False),  # stiff
    Brought("segway", baseline=False),  # far more authority than it needs
    Brought("planar_birotor", baseline=False),  # six states
]
