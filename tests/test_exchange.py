"""Our tables in NumPy and SciPy, with no code of ours; and their arrays in our tables."""

import io
import json
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from scipy.interpolate import RegularGridInterpolator
from scipy.io import loadmat, savemat

# The two states differ in range and bounds, so that swapped axes show.
PAIR = """
states:
  a: {range: [-0.9, 0.9], rate: a + u}
  b: {range: [-1, 1.8], rate: b + v}
controls: {u: {range: [-1, 1]}, v: {range: [-2, 2]}}
"""
A, B = np.linspace(-0.9, 0.9, 37), np.linspace(-1, 1.8, 57)
POINTS = np.array([[0.5, 0.1], [-0.2, 1.5], [0.05, -0.6]])


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("pair.yaml").write_text(PAIR)


def clvf(*arguments, code=0, stdin=None):
    result = subprocess.run(["clvf", *map(str, arguments)], input=stdin, capture_output=True, text=True, check=False)
    assert result.returncode == code, result.stderr
    return result


def our_values(table, points):
    """Passes the states as numpy.savetxt writes them by default."""
    states = io.StringIO()
    np.savetxt(states, points)
    output = clvf("eval", table, "-", stdin=states.getvalue()).stdout
    return np.genfromtxt(io.StringIO(output), delimiter=",", names=True, ndmin=1)["value"]


def test_numpy_alone_gets_our_values(solved):
    path = solved("quadrotor_10d")
    points = np.random.default_rng(1).uniform(-0.2, 0.2, (50, 10))
    table = np.load(path, allow_pickle=False)
    metadata = json.loads(str(table["metadata"]))
    parts = []
    for part in metadata["subsystems"]:
        assert table[part["values"]].dtype == np.float32
        columns = [metadata["states"].index(name) for name in part["states"]]
        interpolate = RegularGridInterpolator([table[name] for name in part["axes"]], table[part["values"]])
        parts.append(interpolate(points[:, columns]))
    assert metadata["format_version"] == 1
    assert np.isfinite(parts).all()
    np.testing.assert_allclose(np.max(parts, axis=0), our_values(path, points), rtol=1e-5)


def test_table_that_numpy_compressed_still_opens(solved):
    np.savez_compressed("small.npz", **np.load(solved("double_integrator")))
    assert our_values("small.npz", [[1, 1]]) == our_values(solved("double_integrator"), [[1, 1]])


def test_script_in_the_manual_prints_our_value():
    page = (Path(__file__).resolve().parent.parent / "docs" / "files.md").read_text()
    for name, text in re.findall(r"^```\w+ file=(\S+)\n(.*?)^```", page, re.MULTILINE | re.DOTALL):
        Path(name).write_text(text)
    clvf("solve", "crane.yaml", "-o", "crane.npz")
    printed = subprocess.run([sys.executable, "read.py"], capture_output=True, text=True, check=True).stdout
    assert float(printed.split()[-1]) == pytest.approx(our_values("crane.npz", [[2, -0.5]])[0], rel=1e-5)


def test_scipy_reads_the_export_on_an_even_grid(solved):
    clvf("export", solved("double_integrator"), "-o", "out.mat", "--nodes", "41,81")
    file = loadmat("out.mat", simplify_cells=True)
    g, data = file["g"], file["data"]
    assert (g["dim"], list(g["N"]), data.shape) == (2, [41, 81], (41, 81))
    assert (file["gamma"], file["guarantee"], list(file["states"])) == (0.1, "exact", ["x1", "x2"])
    for i in range(2):
        np.testing.assert_allclose(g["vs"][i], np.linspace(g["min"][i], g["max"][i], int(g["N"][i])), atol=1e-12)
        np.testing.assert_allclose(np.diff(g["vs"][i]), g["dx"][i])
    points = [[1, 1], [1, -0.5], [-0.5, 1]]
    ours = our_values(solved("double_integrator"), points)
    np.testing.assert_allclose(RegularGridInterpolator(g["vs"], data)(points), ours, rtol=1e-5)


def test_export_of_subsystems_comes_back_through_import():
    clvf("solve", "pair.yaml", "-o", "pair.npz")
    clvf("export", "pair.npz", "-o", "pair.mat")
    assert list(loadmat("pair.mat", simplify_cells=True)["dims"]) == [1, 2]
    clvf("import", "pair.yaml", "pair.mat", "-o", "again.npz")
    np.testing.assert_allclose(our_values("again.npz", POINTS), our_values("pair.npz", POINTS), rtol=0.01)


def true_values():
    """Within these ranges the value of x' = x + u is the distance from the origin."""
    return np.maximum(*np.abs(np.meshgrid(A, B, indexing="ij")))


def as_helperoc(**options):
    g = {"dim": 2, "min": [[A[0]], [B[0]]], "max": [[A[-1]], [B[-1]]], "N": [[len(A)], [len(B)]]}
    over_time = np.stack([0 * true_values(), true_values()], axis=-1)
    savemat("v.mat", {"g": g, "data": over_time, "tau": [0, 1], "note": "text"}, **options)


SAVERS = {
    "npy": lambda: np.save("v.npy", true_values()),
    "fortran": lambda: np.save("v.npy", np.asfortranarray(true_values())),
    "big-endian": lambda: np.save("v.npy", true_values().astype(">f4")),
    "npz": lambda: np.savez_compressed("v.npz", mine=true_values(), axis_0=A, axis_1=B),
    "bare mat": lambda: savemat("v.mat", {"V": true_values().astype(np.float32)}),
    "helperOC": as_helperoc,
    "compressed helperOC": lambda: as_helperoc(do_compression=True),
    "subsystems": lambda: (np.save("v.1.npy", np.abs(A)), savemat("v.2.mat", {"V": np.abs(B)})),
}


@pytest.mark.parametrize("form", SAVERS)
def test_import_reads_values_as_other_tools_save_them(form):
    SAVERS[form]()
    result = clvf("import", "pair.yaml", *sorted(Path().glob("v.*")), "-o", "t.npz")
    assert "check the order" not in result.stderr
    np.testing.assert_allclose(our_values("t.npz", POINTS), np.abs(POINTS).max(axis=1), rtol=1e-5)
    info = json.loads(clvf("info", "t.npz", "--json").stdout)
    assert info["guarantee"] == "unchecked"
    assert not any(part["converged"] for part in info["subsystems"])


def test_imported_table_passes_the_check():
    SAVERS["npy"]()
    clvf("import", "pair.yaml", "v.npy", "-o", "t.npz")
    clvf("check", "t.npz", "--runs", "20")


def test_pickled_array_is_refused():
    np.save("v.npy", np.array([{}], dtype=object))
    assert "v.npy: holds the type" in clvf("import", "pair.yaml", "v.npy", "-o", "t.npz", code=1).stderr
