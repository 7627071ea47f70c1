"""The installed clvf in a real window: the commands of docs/viewer.md."""

import os
import subprocess

import pytest

from harness import Process, wait_until


@pytest.fixture
def desktop():
    """The environment of a program that is to use a new X server."""
    command = ["Xvfb", "-displayfd", "1", "-screen", "0", "1280x720x24", "-nolisten", "tcp", "-noreset"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        yield os.environ | {"DISPLAY": ":" + server.stdout.readline().strip()}
        server.terminate()


@pytest.fixture
def table(solved, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    path = solved("double_integrator")
    subprocess.run(["clvf", "sim", path, "--from", "1,1", "-o", "run.csv"], check=True)
    return path


def xdotool(desktop, *words):
    return subprocess.run(["xdotool", *words], env=desktop, capture_output=True, check=False).returncode == 0


@pytest.mark.parametrize("line", ["sim TABLE --from 1,1 --view", "view run.csv --table TABLE --speed 0.5"])
def test_window_opens_saves_a_screenshot_and_quits(line, table, desktop, tmp_path):
    clvf = Process(["clvf", *(table if word == "TABLE" else word for word in line.split())], tmp_path / "log", desktop)
    try:
        wait_until(lambda: xdotool(desktop, "search", "--onlyvisible", "--name", "clvf: "), "the window")
        xdotool(desktop, "mousemove", "400", "300", "key", "s")
        clvf.wait_for("Saved clvf-001.png")
        assert (tmp_path / "clvf-001.png").read_bytes().startswith(b"\x89PNG")
        xdotool(desktop, "key", "q")
        assert clvf.wait() == 0, clvf.output()
    finally:
        clvf.popen.kill()


def test_with_no_display_a_simulation_says_so_and_runs_on(table):
    headless = {name: value for name, value in os.environ.items() if name != "DISPLAY"}
    command = ["clvf", "sim", table, "--from", "1,1", "--duration", "1", "--view", "-o", "seen.csv"]
    result = subprocess.run(command, env=headless, capture_output=True, text=True, check=True)
    assert "no display" in result.stderr
    with open("seen.csv") as rows:
        assert len(rows.readlines()) > 100
