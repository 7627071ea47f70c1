"""The launch files and the reference page. The tests that need the `ros2` command are skipped without it."""

import re
import shutil
import signal
import xml.etree.ElementTree as ElementTree

import pytest
import yaml
from clvf_msgs.msg import Status
from nav_msgs.msg import Odometry

import parameter_tables
from harness import ROOT, wait_until

needs_ros2 = pytest.mark.skipif(not shutil.which("ros2"), reason="the ROS 2 wheels have no ros2 command")
PAGE = parameter_tables.PAGE.read_text()


def declared(node):
    return set(re.findall(r"^\| `([^`]+)`", parameter_tables.table(node), re.MULTILINE))


def test_parameter_tables_are_current():
    assert parameter_tables.current(PAGE) == PAGE, "run make generate"


@pytest.mark.parametrize("file", sorted((ROOT / "launch").glob("*.xml")), ids=lambda file: file.name)
def test_launch_file_sets_only_declared_parameters_from_declared_arguments(file):
    launch = ElementTree.parse(file).getroot()
    variables = {element.get("name") for element in launch.iter() if element.tag in ("arg", "let")}
    assert set(re.findall(r"\$\(var (\w+)\)", file.read_text())) <= variables
    for shared in re.findall(r"\$\(find-pkg-share clvf\)/([\w./]+)[\"\s]", file.read_text()):
        assert (ROOT / shared).exists()
    for node in launch.iterfind(".//node[@pkg='clvf']"):
        assert {param.get("name") for param in node.iterfind("param[@name]")} <= declared(node.get("exec"))


def test_solver_configuration_sets_only_declared_parameters():
    assert set(yaml.safe_load((ROOT / "config/solver.yaml").read_text())["/**"]["ros__parameters"]) <= declared(
        "solver"
    )


class Terminal:
    """Runs the `ros2` commands of the reference page, each picked by how it starts."""

    def __init__(self, ros):
        self.ros = ros

    def start(self, beginning):
        (line,) = [line for line in PAGE.splitlines() if line.startswith(beginning)]
        return self.ros.run("bash", "-c", f"exec {line}", env={"DISPLAY": "", "PYTHONUNBUFFERED": "1"}, name="ros2")

    def __call__(self, beginning):
        process = self.start(beginning)
        assert process.wait() == 0
        return process.output()

    def interrupt(self, launch, nodes):
        assert launch.stop() == 0
        assert launch.output().count("process has finished cleanly") == nodes


@pytest.fixture
def terminal(ros):
    yield Terminal(ros)
    for process in ros.processes:  # SIGTERM, the harness's way, would leave a launch's nodes running
        if process.running():
            process.stop(signal.SIGINT)
    ros.run("ros2", "daemon", "stop").wait()


@needs_ros2
def test_simulation_launches_and_obeys_the_command_line(ros, terminal):
    odometry, status = ros.listen(Odometry, "odom", 1), ros.listen(Status, "controller/status", 1)

    def reaches(goal):
        def there():
            p = odometry[-1].pose.pose.position
            return max(abs(a - b) for a, b in zip((p.x, p.y, p.z), goal, strict=True)) < 0.1

        wait_until(lambda: odometry and there(), f"the vehicle to reach {goal}")

    launch = terminal.start("ros2 launch clvf sim")
    launch.wait_for("at gamma 0.3")
    reaches((0, 0, 1))
    assert "guaranteed: true" in terminal("ros2 topic echo")
    terminal("ros2 topic pub")
    reaches((1, 0, 2))
    assert "double array" in terminal("ros2 param describe")
    assert "successful" in terminal("ros2 param set")
    reaches((0, 1, 1))
    assert "success=True" in terminal("ros2 service call")
    wait_until(lambda: odometry[-1].pose.pose.position.z < 0.1 and status[-1].phase != "flying", "the landing")
    terminal.interrupt(launch, nodes=3)


@needs_ros2
def test_solver_launches_and_serves_the_command_line(terminal):
    launch = terminal.start("ros2 launch clvf solver")
    launch.wait_for("ready")
    output = terminal("ros2 action send_goal")
    assert "stage:" in output and "guarantee: exact" in output and "SUCCEEDED" in output
    terminal.interrupt(launch, nodes=1)
