#!/usr/bin/env bash
# Installs the peer solver in an environment of its own, and compares the solvers. Arguments go to bench/solver.py.
set -euo pipefail
cd "$(dirname "$0")/.."

venv=build/bench-venv
if [[ ! -e $venv/.ready ]]; then
  echo "bench: installing hj_reachability in $venv" >&2
  python3 -m venv "$venv"
  "$venv/bin/pip" install --quiet --disable-pip-version-check hj_reachability==0.7.0 matplotlib scipy
  touch "$venv/.ready"
fi
exec "$venv/bin/python" bench/solver.py "$@"
