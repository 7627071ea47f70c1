"""Starts our nodes as processes, and talks to them through rclpy over real DDS."""

import contextlib
import fcntl
import itertools
import os
import signal
import subprocess
import tempfile
import threading
import time
from pathlib import Path

import rclpy
import yaml
from ament_index_python.packages import get_package_prefix
from rcl_interfaces.srv import GetParameters, SetParameters
from rclpy.executors import SingleThreadedExecutor
from rclpy.parameter import Parameter, parameter_value_to_python

ROOT = Path(__file__).resolve().parent.parent
PATIENCE = 60  # seconds; generous, since only a failing test waits this long


def wait_until(condition, what="the condition", timeout=PATIENCE):
    """Polls until the condition gives something true, and returns that."""
    deadline = time.monotonic() + timeout
    while not (result := condition()):
        assert time.monotonic() < deadline, f"timed out waiting for {what}"
        time.sleep(0.01)
    return result


def executable(name):
    return Path(get_package_prefix("clvf")) / "lib" / "clvf" / name


_domains = itertools.cycle(range(20, 100))


@contextlib.contextmanager
def private_domain():
    """A ROS_DOMAIN_ID that no other test on this machine has now, and that this run has not used lately."""
    for domain in itertools.islice(_domains, 80):
        with open(Path(tempfile.gettempdir()) / f"clvf-test-domain-{os.getuid()}-{domain}", "w") as lock:
            try:
                fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                continue
            yield domain
            return
    raise RuntimeError("every test domain is in use")


class Process:
    """A program that a test started, with its output and its errors in one file."""

    def __init__(self, command, log, env):
        self.log = log
        with open(log, "wb") as output:
            self.popen = subprocess.Popen(
                [str(word) for word in command], stdin=subprocess.DEVNULL, stdout=output, stderr=output, env=env
            )

    def output(self):
        return self.log.read_text(errors="replace")

    def running(self):
        return self.popen.poll() is None

    def wait_for(self, text, timeout=PATIENCE):
        """Waits until the output has the text."""
        wait_until(lambda: not self.running() or text in self.output(), f"{text!r} in {self.log.name}", timeout)
        assert text in self.output(), f"{self.log.name} ended with status {self.popen.returncode} before {text!r}"

    def wait(self, timeout=PATIENCE):
        return self.popen.wait(timeout)

    def stop(self, signum=signal.SIGINT):
        """Signals the process, and returns its exit status."""
        self.popen.send_signal(signum)
        return self.wait()


class Ros:
    """One test's ROS network: `node` is an rclpy node, whose callbacks run on a thread of their own."""

    def __init__(self, domain, folder):
        self.folder = folder
        self.env = os.environ | {
            "ROS_DOMAIN_ID": str(domain),
            "ROS_LOG_DIR": str(folder / "log"),
            "XDG_CACHE_HOME": str(folder / "cache"),
        }
        self.processes = []
        self._numbers = itertools.count()  # of files; any thread may start a process
        self.context = rclpy.Context()
        rclpy.init(args=["--ros-args", "--disable-external-lib-logs"], context=self.context, domain_id=domain)
        self.node = rclpy.create_node("test", context=self.context, start_parameter_services=False)
        self._clients = {}
        self._executor = SingleThreadedExecutor(context=self.context)
        self._executor.add_node(self.node)
        self._closing = False
        self._thread = threading.Thread(target=self._spin)
        self._thread.start()

    def _spin(self):
        while not self._closing:
            self._executor.spin_once(timeout_sec=0.05)

    def close(self):
        """Ends all that the test started. Pytest shows what is printed here when the test has failed."""
        for process in self.processes:
            process.popen.terminate()
        for process in self.processes:
            try:
                process.wait(10)
            except subprocess.TimeoutExpired:
                process.stop(signal.SIGKILL)
            print(f"--- {process.log.name} (status {process.popen.returncode})\n{process.output()[-6000:]}")
        self._closing = True
        self._thread.join()
        self._executor.shutdown()
        self.node.destroy_node()
        self.context.shutdown()

    def run(self, *command, env=None, name=None):
        """Starts any program in this test's domain."""
        log = self.folder / f"{next(self._numbers)}-{name or Path(command[0]).name}.log"
        process = Process(command, log, self.env | (env or {}))
        self.processes.append(process)
        return process

    def start(self, node, params=None, *, namespace=None, remap=None, args=(), env=None, prefix=()):
        """Starts a node, given by its name in the package or as a Path. The prefix is a command to run it under."""
        program = node if isinstance(node, Path) else executable(node)
        ros_args = ["--ros-args", *args]
        if params:
            file = self.folder / f"{next(self._numbers)}-params.yaml"
            values = {name: str(value) if isinstance(value, Path) else value for name, value in params.items()}
            file.write_text(yaml.safe_dump({"/**": {"ros__parameters": values}}, default_style=None, width=10**6))
            ros_args += ["--params-file", file]
        for old, new in (({"__ns": namespace} if namespace else {}) | (remap or {})).items():
            ros_args += ["-r", f"{old}:={new}"]
        return self.run(*prefix, program, *ros_args, env=env, name=program.name)

    def listen(self, message_type, topic, qos=100):
        """Returns a list that grows with the topic's messages."""
        messages = []
        self.node.create_subscription(message_type, topic, messages.append, qos)
        return messages

    def publisher(self, message_type, topic, qos=10):
        """Returns a publisher, once somebody listens to it."""
        publisher = self.node.create_publisher(message_type, topic, qos)
        wait_until(publisher.get_subscription_count, f"a subscriber of {topic}")
        return publisher

    def call(self, service_type, name, **fields):
        """Calls a service once it is there, and returns the response."""
        if name not in self._clients:
            self._clients[name] = self.node.create_client(service_type, name)
        client = self._clients[name]
        wait_until(client.service_is_ready, f"the service {name}")
        return finish(client.call_async(service_type.Request(**fields)), f"the answer of {name}")

    def ask(self, request, *args):
        """Makes an action client's request and waits for the answer.

        It is made on the executor's thread, because rclpy drops an answer that comes before its call has returned.
        """
        return finish(finish(self._executor.create_task(request, *args)), f"the answer to {request.__name__}")

    def get_parameter(self, node, name):
        return parameter_value_to_python(self.call(GetParameters, f"{node}/get_parameters", names=[name]).values[0])

    def set_parameter(self, node, name, value):
        """Returns the SetParametersResult."""
        parameter = Parameter(name, value=value).to_parameter_msg()
        return self.call(SetParameters, f"{node}/set_parameters", parameters=[parameter]).results[0]


def finish(future, what="an answer"):
    """Waits for an rclpy future, and returns its result."""
    wait_until(future.done, what)
    return future.result()
