#!/usr/bin/env bash
# The CMake files in the ROS 2 wheels name the Python and NumPy headers of the machine that built them.
# This points them at those of the virtual environment given as the argument.
set -euo pipefail
venv=$1
python_headers=$("$venv/bin/python" -c 'import sysconfig; print(sysconfig.get_config_var("INCLUDEPY"))')
numpy_headers=$("$venv/bin/python" -c 'import numpy; print(numpy.get_include())')
find "$venv/share" -name '*Export.cmake' -exec sed -i -E \
  -e "s|/opt/python/[^;\"]*/numpy/[^;\"]*|$numpy_headers|g" \
  -e "s|/opt/python/[^;\"]*/include/python[0-9.]*|$python_headers|g" {} +
