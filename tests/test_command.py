"""The clvf command as a process: on a terminal, interrupted, and under caps on memory, time and disk."""

import os
import pty
import resource
import signal
import subprocess
import zipfile
from pathlib import Path

import pytest

LINE = "controls: {u: {range: [-1, 1]}}\nstates: {x: {range: [-1, 1], rate: %s}}\n"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("t.npz").write_text("old")


def capped(*arguments, file_size=resource.RLIM_INFINITY):
    def cap():
        resource.setrlimit(resource.RLIMIT_DATA, (1 << 30, 1 << 30))
        resource.setrlimit(resource.RLIMIT_CPU, (5, 5))
        resource.setrlimit(resource.RLIMIT_FSIZE, (file_size, file_size))

    return subprocess.run(["clvf", *arguments], preexec_fn=cap, capture_output=True, text=True, check=False)


def assert_refused(result, words):
    assert result.returncode == 1, result.stderr
    assert words in result.stderr
    assert len(result.stderr.splitlines()) <= 2
    assert Path("t.npz").read_text() == "old"


@pytest.mark.parametrize("interruption", [signal.SIGINT, signal.SIGTERM])
def test_solve_shows_a_bar_and_leaves_nothing_when_interrupted(interruption):
    screen, terminal = pty.openpty()
    with subprocess.Popen(["clvf", "solve", "quadrotor_10d", "--nodes", "61", "-o", "t.npz"], stderr=terminal) as solve:
        os.close(terminal)
        shown = b""
        while b"%" not in shown:
            shown += os.read(screen, 4096)
        solve.send_signal(interruption)
        solve.send_signal(interruption)
        assert solve.wait() == 130
    os.close(screen)
    assert os.listdir() == ["t.npz"]
    assert Path("t.npz").read_text() == "old"


def test_full_disk_leaves_the_old_table():
    assert_refused(capped("solve", "double_integrator", "-o", "t.npz", file_size=4096), "cannot write t.npz")
    assert os.listdir() == ["t.npz"]


HOSTILE_SYSTEMS = {
    "larger than the limit": "# padding\n" * 200_000,
    "nested more than": LINE % ("(" * 5000 + "u" + ")" * 5000),
    "longer than": LINE % ("x+" * 100_000 + "u"),
    "aliases expanded": "a0: &a0 [x]\n" + "".join(f"a{i + 1}: &a{i + 1} [{f'*a{i},' * 9}]\n" for i in range(12)),
}


@pytest.mark.parametrize("words", HOSTILE_SYSTEMS)
def test_system_past_a_limit_is_refused_under_caps(words):
    Path("s.yaml").write_text(HOSTILE_SYSTEMS[words])
    assert_refused(capped("solve", "s.yaml", "-o", "t.npz"), words)


@pytest.mark.parametrize("flags", [["--direct", "--nodes", "21"], ["--nodes", "65536"]])
def test_grid_past_memory_is_refused_under_caps(flags):
    assert_refused(capped("solve", "quadrotor_10d", *flags, "-o", "t.npz"), "decomposition")


def test_zip_bomb_is_refused_under_caps(solved):
    with (
        zipfile.ZipFile(solved("double_integrator")) as table,
        zipfile.ZipFile("bomb.npz", "w", zipfile.ZIP_DEFLATED) as bomb,
    ):
        for name in table.namelist():
            with bomb.open(name, "w") as entry:
                entry.write(table.read(name))
                for _ in range(200 if name.startswith("values") else 0):
                    entry.write(bytes(1 << 20))
    assert_refused(capped("info", "bomb.npz"), "unpacks to more than the limit")
