#!/usr/bin/env bash
# Finds which system packages are missing. Root installs them with apt; anyone else is told their names.
# With the argument "test" it also looks for those of the tests.
set -euo pipefail

missing=()
need() { # need PACKAGE TEST...
  local package=$1
  shift
  "$@" >/dev/null 2>&1 || missing+=("$package")
}
headers() { printf '#include <%s>\n' "$@" | "${CC:-cc}" -E -; }
python_headers() {
  python3 -c 'import os, sys, sysconfig; sys.exit(not os.path.exists(sysconfig.get_config_var("INCLUDEPY") + "/Python.h"))'
}
software_gl() { compgen -G '/usr/lib*/dri/swrast_dri.so' || compgen -G '/usr/lib/*/dri/swrast_dri.so'; }

need g++ command -v c++
need cmake command -v cmake
need python3-venv python3 -c 'import ensurepip, venv'
need python3-dev python_headers
need xorg-dev headers X11/Xcursor/Xcursor.h X11/extensions/{Xrandr,Xinerama,XInput2,xf86vmode}.h
need libgl1-mesa-dev headers GL/gl.h GL/glx.h
if [[ ${1:-} == test ]]; then
  need libgl1-mesa-dri software_gl
  need xvfb command -v xvfb-run
  need xauth command -v xauth
  need xdotool command -v xdotool
  need iproute2 command -v ip
  need poppler-utils command -v pdftoppm
  need shellcheck command -v shellcheck
  [[ $(uname -m) == aarch64 ]] || need qemu-user command -v qemu-aarch64
fi
((${#missing[@]})) || exit 0

if ((EUID != 0)) || ! command -v apt-get >/dev/null; then
  echo "setup: system packages are missing. On Debian or Ubuntu, install them and run make again:" >&2
  echo "  sudo apt-get install ${missing[*]}" >&2
  exit 1
fi
echo "setup: installing ${missing[*]}" >&2
apt-get update -qq
DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}" >/dev/null
