"""Our nodes keep clear of Fast DDS's shared-memory ports, whose first use can stall the sender."""

import os
import re
import subprocess
from pathlib import Path

import pytest

from harness import ROOT, private_domain

PROFILES = ("FASTRTPS_DEFAULT_PROFILES_FILE", "FASTDDS_DEFAULT_PROFILES_FILE")
fast_dds = pytest.mark.skipif("fastrtps" not in os.environ.get("RMW_IMPLEMENTATION", "fastrtps"), reason="another DDS")


def ports_of_a_lone_node(ros, env):
    """With nobody to send to, the only ports that it has open are those that it listens on."""
    with private_domain() as domain:
        node = ros.start("solver", env=env | {"ROS_DOMAIN_ID": str(domain)})
        node.wait_for("ready")
        ports = re.findall(r"fast(?:rtps|dds)_port\d+", Path(f"/proc/{node.popen.pid}/maps").read_text())
        assert node.stop() == 0
    return ports


@fast_dds
def test_node_listens_on_no_shared_memory(ros):
    assert ports_of_a_lone_node(ros, {}) == []


@fast_dds
def test_users_own_choice_is_kept(ros):
    profile = ros.folder / "mine.xml"
    profile.write_text('<profiles xmlns="http://www.eprosima.com"><participant profile_name="mine"/></profiles>')
    assert ports_of_a_lone_node(ros, dict.fromkeys(PROFILES, str(profile)))
    assert ports_of_a_lone_node(ros, {"FASTDDS_BUILTIN_TRANSPORTS": "DEFAULT"})


def test_shell_gets_the_profile_unless_it_has_one():
    def profile_after_sourcing(env):
        command = ["bash", "-c", f'source build/env.sh && printf %s "${PROFILES[0]}"']
        return subprocess.check_output(command, cwd=ROOT, env=os.environ | env, text=True)

    assert Path(profile_after_sourcing({})).read_text() == (ROOT / "config" / "fastdds.xml").read_text()
    assert profile_after_sourcing({PROFILES[0]: "mine.xml"}) == "mine.xml"
