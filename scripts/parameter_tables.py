"""Rewrites the parameter tables of docs/ros.md from the built nodes, which declare each parameter once."""

import re
import subprocess
from pathlib import Path

from ament_index_python.packages import get_package_prefix

PAGE = Path(__file__).resolve().parent.parent / "docs" / "ros.md"
TABLE = re.compile(r"(<!-- generated: the parameters of (\w+) -->\n)(?:\|.*\n)*")


def table(node: str) -> str:
    usage = subprocess.check_output([Path(get_package_prefix("clvf"), "lib", "clvf", node), "--help"], text=True)
    return usage[usage.index("| Parameter") :]


def current(page: str) -> str:
    return TABLE.sub(lambda match: match[1] + table(match[2]), page)


if __name__ == "__main__":
    PAGE.write_text(current(PAGE.read_text()))
