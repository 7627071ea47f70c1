"""A node that is polled instead of spun: an executor would cost more than the rest of a lock-step tick."""

from collections.abc import Callable
from typing import Any

from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy

RELIABLE = QoSProfile(depth=50)
LATCHED = QoSProfile(depth=10, durability=DurabilityPolicy.TRANSIENT_LOCAL)
BEST_EFFORT = QoSProfile(depth=50, reliability=ReliabilityPolicy.BEST_EFFORT)
BEST_EFFORT_LATCHED = QoSProfile(
    depth=1, reliability=ReliabilityPolicy.BEST_EFFORT, durability=DurabilityPolicy.TRANSIENT_LOCAL
)


class Wire:
    """The topics and services of one namespace."""

    def __init__(self, node: Node, namespace: str = "") -> None:
        self.node = node
        self.namespace = namespace
        self.subscriptions: list[Any] = []
        self.services: list[Any] = []

    def resolve(self, name: str) -> str:
        return name if name.startswith("/") else f"{self.namespace}/{name}"

    def publisher(self, kind: type, topic: str, qos: QoSProfile) -> Any:
        return self.node.create_publisher(kind, self.resolve(topic), qos)

    def listen(self, kind: type, topic: str, qos: QoSProfile, callback: Callable[[Any], None]) -> Any:
        self.subscriptions.append(self.node.create_subscription(kind, self.resolve(topic), callback, qos))
        return self.subscriptions[-1]

    def serve(self, kind: type, name: str, callback: Callable[[Any, Any], Any]) -> None:
        self.services.append(self.node.create_service(kind, self.resolve(name), callback))

    def poll(self) -> None:
        """Runs the callbacks of all that has arrived."""
        for subscription in self.subscriptions:
            drain(subscription)
        for service in self.services:
            request, header = service.handle.service_take_request(service.srv_type.Request)
            if request is not None:
                service.send_response(service.callback(request, service.srv_type.Response()), header)


def drain(subscription: Any) -> None:
    while taken := subscription.handle.take_message(subscription.msg_type, False):
        subscription.callback(taken[0])
