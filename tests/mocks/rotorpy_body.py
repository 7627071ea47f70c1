"""RotorPy's multirotor as a body: rigid-body dynamics, rotors, drag and an attitude loop that we did not write."""

import importlib

import numpy as np
from rotorpy.vehicles.multirotor import Multirotor
from scipy.spatial.transform import Rotation

from mocks.body import Vector, euler

STEP = 0.002  # RotorPy runs its attitude loop once a step


class RotorPyBody:
    """Starts on the ground with its rotors still. It delivers `strength` times the thrust that is asked for."""

    def __init__(self, name: str, yaw: float, wind: Vector, strength: float) -> None:
        params = importlib.import_module(f"rotorpy.vehicles.{name}_params").quad_params
        self.newtons = strength * params["mass"]
        self.state = {
            "x": np.zeros(3),
            "v": np.zeros(3),
            "q": euler(yaw).as_quat(),
            "w": np.zeros(3),
            "wind": wind,
            "rotor_speeds": np.zeros(4),
        }
        integrator = {"method": "RK23", "first_step": STEP}
        self.vehicle = Multirotor(params, self.state, "cmd_ctatt", enable_ground=True, integrator_kwargs=integrator)
        self.hardest_landing = 0.0
        self.read_state()

    def advance(self, target: Rotation, thrust: float, dt: float) -> None:
        control = {"cmd_q": target.as_quat(), "cmd_thrust": thrust * self.newtons}
        for _ in range(round(dt / STEP)):
            falling = -self.state["v"][2]
            self.state = self.vehicle.step(self.state, control, STEP)
            if self.state["x"][2] <= 0:
                self.hardest_landing = max(self.hardest_landing, falling)
        self.read_state()

    def read_state(self) -> None:
        self.position: Vector = self.state["x"]
        self.velocity: Vector = self.state["v"]
        self.attitude = Rotation.from_quat(self.state["q"])
