"""What all our nodes share, tried on a probe node with rclpy as the other side."""

import signal
import subprocess
import time

import pytest
from builtin_interfaces.msg import Time
from clvf_msgs.msg import AttitudeThrust, State
from nav_msgs.msg import Odometry
from rcl_interfaces.msg import Log, ParameterEvent, ParameterType
from rcl_interfaces.srv import DescribeParameters, GetParameterTypes, ListParameters, SetParametersAtomically
from rclpy.parameter import Parameter
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy
from rosgraph_msgs.msg import Clock
from std_srvs.srv import SetBool, Trigger

from harness import ROOT, wait_until

BEST_EFFORT = QoSProfile(depth=100, reliability=ReliabilityPolicy.BEST_EFFORT)
LATCHED = QoSProfile(depth=100, durability=DurabilityPolicy.TRANSIENT_LOCAL)
LATCHED_BEST_EFFORT = QoSProfile(
    depth=5, reliability=ReliabilityPolicy.BEST_EFFORT, durability=DurabilityPolicy.TRANSIENT_LOCAL
)


@pytest.fixture(scope="module")
def probe(tmp_path_factory):
    program = tmp_path_factory.mktemp("probe") / "probe"
    source = "./nodes/internal/shell/testdata/probe"
    subprocess.run(["go", "build", "-tags", "ros", "-o", program, source], cwd=ROOT, check=True)
    return program


def counts(ros, node="/probe"):
    return ros.call(Trigger, f"{node}/count").message


def test_odometry_of_any_qos_is_answered_to_listeners_of_any_qos(ros, probe):
    listeners = [ros.listen(AttitudeThrust, "command", qos) for qos in (100, BEST_EFFORT)]
    ros.start(probe, {"mass": 2.5})
    for label, qos in {"best effort": BEST_EFFORT, "reliable": 10, "latched é": LATCHED_BEST_EFFORT}.items():
        publisher = ros.publisher(Odometry, "odom", qos)
        odometry = Odometry()
        odometry.header.frame_id = label
        odometry.pose.pose.orientation.z = 0.6

        def answered(publisher=publisher, odometry=odometry):
            publisher.publish(odometry)
            return all(heard and heard[-1].header == odometry.header for heard in listeners)

        wait_until(answered, label)
        assert [(heard[-1].orientation.z, heard[-1].thrust) for heard in listeners] == [(0.6, 2.5)] * 2


def test_names_follow_remapping_and_the_graph_is_counted(ros, probe):
    ros.start(probe, namespace="/uav1", remap={"__node": "pilot", "command": "/cf/cmd"})
    assert counts(ros, "/uav1/pilot") == "/cf/cmd 0 0"
    ros.listen(AttitudeThrust, "/cf/cmd")
    wait_until(lambda: counts(ros, "/uav1/pilot") == "/cf/cmd 1 0", "the subscriber")
    ros.node.create_publisher(AttitudeThrust, "/cf/cmd", 1)
    wait_until(lambda: counts(ros, "/uav1/pilot") == "/cf/cmd 1 1", "the rival")


def test_client_waits_for_a_late_service_and_the_log_reaches_a_late_listener(ros, probe):
    process = ros.start(probe)
    counts(ros)
    ros.node.create_service(SetBool, "peer", lambda request, _: SetBool.Response(message=f"100% {request.data}"))
    process.wait_for("the peer says 100% True")
    log = ros.listen(Log, "/rosout", LATCHED)
    entry = wait_until(lambda: next((m for m in log if "peer" in m.msg), None), "the line on /rosout")
    assert (entry.name, entry.level, entry.file, entry.msg) == ("probe", 20, "main.go", "the peer says 100% True")


def test_parameters_are_listed_and_described(ros, probe):
    ros.start(probe)

    def listed(**request):
        result = ros.call(ListParameters, "/probe/list_parameters", **request).result
        return result.names, result.prefixes

    assert listed() == (["rate", "mass", "goal", "twist.frame", "depth", "use_sim_time"], ["twist"])
    assert listed(depth=1) == (["rate", "mass", "goal", "depth", "use_sim_time"], [])
    assert listed(prefixes=["twist"]) == (["twist.frame"], ["twist"])
    types = ros.call(GetParameterTypes, "/probe/get_parameter_types", names=["goal", "absent"]).types
    assert list(types) == [ParameterType.PARAMETER_DOUBLE_ARRAY, ParameterType.PARAMETER_NOT_SET]
    names = ["rate", "depth", "twist.frame"]
    rate, depth, frame = ros.call(DescribeParameters, "/probe/describe_parameters", names=names).descriptors
    assert (rate.description, rate.read_only, rate.floating_point_range[0].to_value) == ("Ticks a second.", True, 1000)
    assert depth.integer_range[0].to_value == 9
    assert (frame.read_only, frame.additional_constraints) == (False, '"body", "world"')


def test_parameters_are_set_announced_or_refused_with_a_reason(ros, probe):
    events = ros.listen(ParameterEvent, "/parameter_events")
    ros.start(probe)

    def announced():
        assert ros.set_parameter("/probe", "mass", 2).successful
        return [p for e in events if e.node == "/probe" for p in e.changed_parameters]

    changed = wait_until(announced, "the event")[0]
    assert (changed.name, changed.value.type, changed.value.double_value) == ("mass", ParameterType.PARAMETER_DOUBLE, 2)
    for name, value, reason in [
        ("mass", 101.0, "from 0 to 100"),
        ("mass", float("nan"), "finite"),
        ("mass", "heavy", "type double"),
        ("mass", 13, "unlucky"),
        ("rate", 10.0, "read-only"),
        ("goal", [1, 2], "3 values"),
        ("twist.frame", "wrold", 'did you mean "world"'),
        ("mas", 1.0, 'did you mean "mass"'),
    ]:
        result = ros.set_parameter("/probe", name, value)
        assert not result.successful and reason in result.reason
    both = [Parameter("goal", value=[1, 2, 3]).to_parameter_msg(), Parameter("mass", value=13).to_parameter_msg()]
    assert not ros.call(SetParametersAtomically, "/probe/set_parameters_atomically", parameters=both).result.successful
    assert (ros.get_parameter("/probe", "mass"), ros.get_parameter("/probe", "goal")) == (2, [0, 0, 0.5])


def start_with(ros, probe, heading, lines, **options):
    file = ros.folder / "given.yaml"
    file.write_text(f"{heading}:\n  ros__parameters:\n" + "".join(f"    {line}\n" for line in lines))
    return ros.start(probe, args=["--params-file", file], **options)


@pytest.mark.parametrize("heading", ["/**", "probe"])
def test_file_has_its_integers_widened_and_its_unknown_key_reported(ros, probe, heading):
    process = start_with(ros, probe, heading, ["rate: 100", "goal: [0, 0, 1]", "gaol: 1", "twist: {frame: world}"])
    rate = ros.get_parameter("/probe", "rate")
    assert (rate, type(rate)) == (100, float)
    assert ros.get_parameter("/probe", "goal") == [0, 0, 1]
    assert ros.get_parameter("/probe", "twist.frame") == "world"
    process.wait_for('there is no parameter "gaol"; did you mean "goal"?')


@pytest.mark.parametrize("heading", ["/**", "probe"])
@pytest.mark.parametrize(
    ("line", "message"),
    [("goal: [0, 0, 1.5]", "write [0.0, 0.0, 1.5]"), ("mass: .nan", "parameter mass must be finite")],
)
def test_file_with_a_mixed_list_or_nan_stops_the_start(ros, probe, heading, line, message):
    process = start_with(ros, probe, heading, [line])
    assert process.wait() == 1
    assert message in process.output()


def test_file_for_another_node_is_ignored_and_the_command_line_counts(ros, probe):
    file = ros.folder / "given.yaml"
    file.write_text("probe:\n  ros__parameters: {mass: 7}\n/*/probe:\n  ros__parameters: {depth: 8}\n")
    ros.start(probe, namespace="/a", args=["--params-file", file, "-p", "rate:=20"])
    assert [ros.get_parameter("/a/probe", name) for name in ("mass", "depth", "rate")] == [1, 8, 20]


def test_value_given_last_wins_whatever_its_heading(ros, probe):
    args = []
    for name, heading, values in [("a", "/**", "mass: 2"), ("b", "probe", "mass: 3, rate: 3"), ("c", "/**", "mass: 4")]:
        (ros.folder / name).write_text(f"{heading}:\n  ros__parameters: {{{values}}}\n")
        args += ["--params-file", ros.folder / name]
    ros.start(probe, args=[*args, "-p", "rate:=5"])
    assert [ros.get_parameter("/probe", name) for name in ("mass", "rate")] == [4, 5]


def test_argument_outside_ros_args_is_a_usage_error(ros, probe):
    process = ros.run(probe, "table.npz")
    assert process.wait() == 2
    assert "--ros-args -p NAME:=VALUE" in process.output()


def test_timers_follow_a_clock_that_starts_late_pauses_and_goes_back(ros, probe):
    ticks = ros.listen(State, "ticks", 1000)
    ros.start(probe, {"use_sim_time": True, "rate": 10})
    clock = ros.publisher(Clock, "/clock")
    wait_until(lambda: ros.node.count_publishers("ticks"), "the probe")

    def seen():
        return [(m.header.stamp.sec * 1000 + m.header.stamp.nanosec // 10**6, m.values[0]) for m in ticks]

    def advance(milliseconds, expected):
        def arrived():
            clock.publish(Clock(clock=Time(sec=milliseconds // 1000, nanosec=milliseconds % 1000 * 10**6)))
            return len(ticks) >= expected

        wait_until(arrived, f"tick {expected}")

    counts(ros)
    time.sleep(0.5)  # five periods on the wall, which must not count
    assert seen() == []
    for step in range(11):
        advance(30_000 + 50 * step, 1 + step // 2)
    time.sleep(0.5)
    assert seen() == [(30_000 + 100 * i, 0) for i in range(6)]
    advance(0, 7)
    advance(100, 8)
    assert seen()[6:] == [(0, 1), (100, 1)]

    assert ros.set_parameter("/probe", "use_sim_time", False).successful
    wait_until(lambda: ticks[-1].header.stamp.sec > 10**9, "a tick by the wall's clock")


@pytest.mark.parametrize(
    ("signals", "simulated"),
    [([signal.SIGINT], False), ([signal.SIGINT], True), ([signal.SIGINT] * 2, False), ([signal.SIGTERM], False)],
)
def test_signal_gives_a_last_command_and_status_0(ros, probe, signals, simulated):
    commands = ros.listen(AttitudeThrust, "command")
    process = ros.start(probe, {"use_sim_time": simulated})
    wait_until(lambda: counts(ros) == "/command 1 0", "the match")
    for signum in signals:
        process.popen.send_signal(signum)
        time.sleep(0.01)
    assert process.wait() == 0
    assert wait_until(lambda: commands, "the last command")[-1].header.frame_id == "last"


@pytest.mark.parametrize("on_loop", [True, False])
def test_panic_still_gives_a_last_command(ros, probe, on_loop):
    commands = ros.listen(AttitudeThrust, "command")
    process = ros.start(probe)
    wait_until(lambda: counts(ros) == "/command 1 0", "the match")
    client = ros.node.create_client(SetBool, "/probe/panic")
    wait_until(client.service_is_ready, "the service")
    client.call_async(SetBool.Request(data=on_loop))
    assert process.wait() != 0 and "panic: asked to" in process.output()
    assert wait_until(lambda: commands, "the last command")[-1].header.frame_id == "last"
