"""What PX4 and ArduCopter have in common: modes, arming, and thrust from 0 to 1."""

import math

from mocks.body import GRAVITY, Body
from mocks.vehicle import Vehicle

HOVER = 0.42


class Autopilot(Vehicle):
    """Follows set-points in the mode `guided`. PX4 enters and keeps that mode only while a heartbeat flows."""

    def __init__(self, body: Body, px4: bool) -> None:
        super().__init__(body)
        self.px4 = px4
        self.guided, self.land, self.hold = ("OFFBOARD", "AUTO.LAND", "POSCTL") if px4 else ("GUIDED", "LAND", "LOITER")
        self.mode, self.armed = self.hold, body.position[2] > 0
        self.first_beat = self.last_beat = -math.inf
        self.next_report = 0.0

    def report_state(self) -> None:
        raise NotImplementedError

    def beat(self) -> None:
        if self.now - self.last_beat > 0.5:
            self.first_beat = self.now
        self.last_beat = self.now

    def switch(self, mode: str) -> None:
        """Changes mode, for a request or for a person with a radio."""
        streaming = self.now - self.last_beat < 0.5 and self.now - self.first_beat >= 1
        if mode != "OFFBOARD" or streaming:
            self.mode = mode
            self.report_state()

    def request_mode(self, mode: str) -> None:
        self.events.append(mode)
        self.switch(mode)

    def arm_or_disarm(self, arm: float, force: float) -> None:
        self.events.append("arm" if arm == 1 else "disarm")
        if arm == 1 or force == 21196 or self.body.position[2] == 0:
            self.armed = arm == 1
            self.report_state()

    @staticmethod
    def acceleration(throttle: float) -> float:
        assert 0 <= throttle <= 1
        return GRAVITY * throttle / HOVER

    def advance(self, dt: float) -> None:
        if self.now >= self.next_report:
            self.next_report = self.now + 0.5
            self.report_state()
        if self.mode == self.guided and self.now - self.last_beat > (1 if self.px4 else 3):
            self.events.append("timed out")
            self.switch(self.hold)
        if not self.armed:
            self.fly_level(0, dt)
        elif self.mode == self.guided:
            super().advance(dt)
        else:
            self.fly_itself(-0.5 if self.mode == self.land else 0, dt)
