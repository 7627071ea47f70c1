"""PX4 or ArduCopter behind MAVROS."""

import math
from typing import Any

from mavros_msgs.msg import AttitudeTarget, State
from mavros_msgs.srv import CommandLong, SetMode

from mocks.autopilot import Autopilot
from mocks.body import Body
from mocks.vehicle import rotation
from mocks.wire import BEST_EFFORT, LATCHED, Wire


class Mavros(Autopilot):
    def __init__(self, wire: Wire, body: Body, px4: bool) -> None:
        super().__init__(body, px4)
        self.state = wire.publisher(State, "mavros/state", LATCHED)
        wire.listen(AttitudeTarget, "mavros/setpoint_raw/attitude", BEST_EFFORT, self.on_target)
        wire.serve(SetMode, "mavros/set_mode", self.on_set_mode)
        wire.serve(CommandLong, "mavros/cmd/command", self.on_command)

    def report_state(self) -> None:
        self.state.publish(State(connected=True, armed=bool(self.armed), mode=self.mode))

    def on_target(self, target: AttitudeTarget) -> None:
        q = target.orientation
        assert target.type_mask == 7, "ArduCopter rejects a mask that ignores the thrust or only some rates"
        assert abs(math.hypot(q.x, q.y, q.z, q.w) - 1) < 1e-3, "ArduCopter rejects a quaternion of another length"
        self.beat()
        self.accept(rotation(q), self.acceleration(target.thrust))

    def on_set_mode(self, request: Any, response: Any) -> Any:
        response.mode_sent = request.base_mode == 0 and request.custom_mode in (self.guided, self.land, self.hold)
        if response.mode_sent:
            self.request_mode(request.custom_mode)
        return response

    def on_command(self, request: Any, response: Any) -> Any:
        response.success = request.command == 400
        if response.success:
            self.arm_or_disarm(request.param1, request.param2)
        return response
