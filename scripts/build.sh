#!/usr/bin/env bash
# Builds the ROS packages clvf_msgs and clvf into build/install, as any colcon workspace would.
set -euo pipefail
cd "$(dirname "$0")/.."

colcon_build() {
  if ! colcon --log-base /dev/null build --base-paths "$1" --merge-install --build-base build/colcon --install-base build/install \
    --event-handlers console_direct+ desktop_notification- status- --cmake-args -DBUILD_TESTING=OFF >build/colcon.log 2>&1; then
    tail -n 40 build/colcon.log >&2
    echo "build: $1/ failed; the whole log is in build/colcon.log" >&2
    exit 1
  fi
}

# Even with nothing to do, the message generators take seconds.
stamp=build/install/.msgs
definitions=$(cat msgs/{CMakeLists.txt,package.xml,msg/*,srv/*,action/*} | cksum)
if [[ ! -e $stamp || $(<"$stamp") != "$definitions" ]]; then
  echo "build: clvf_msgs" >&2
  rm -rf build/colcon/clvf_msgs
  colcon_build msgs
  echo "$definitions" >"$stamp"
fi
if [[ -d build/install/lib/clvf ]]; then echo "build: clvf"; else echo "build: clvf (a few minutes, the first time)"; fi >&2
colcon_build nodes
