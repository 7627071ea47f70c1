"""Flies RotorPy through the commands on standard input, and prints where it went."""

import importlib
import json
import sys

import numpy as np
from rotorpy.vehicles.multirotor import Multirotor

STEP = 0.002


def main() -> None:
    request = json.load(sys.stdin)
    params = importlib.import_module(f"rotorpy.vehicles.{request['vehicle']}_params").quad_params
    state = {
        "x": np.array(request["position"], dtype=float),
        "v": np.zeros(3),
        "q": np.array([0.0, 0.0, 0.0, 1.0]),
        "w": np.zeros(3),
        "wind": np.array(request["wind"], dtype=float),
        "rotor_speeds": np.full(4, np.sqrt(params["mass"] * 9.81 / 4 / params["k_eta"])),
    }
    vehicle = Multirotor(params, state, control_abstraction="cmd_ctatt")
    motions = []
    for thrust, *attitude in request["commands"]:
        command = {"cmd_thrust": thrust * params["mass"], "cmd_q": np.array(attitude)}
        for _ in range(round(request["period"] / STEP)):
            state = vehicle.step(state, command, STEP)
        motions.append(np.concatenate([state[key] for key in "xvqw"]).tolist())
    json.dump(motions, sys.stdout)


if __name__ == "__main__":
    main()
