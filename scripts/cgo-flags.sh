#!/usr/bin/env bash
# Prints CGO_CFLAGS (argument "c") or CGO_LDFLAGS ("ld") for the ROS 2 on AMENT_PREFIX_PATH.
# Go's build cache is keyed by these, so objects built for one distribution never reach another.
set -euo pipefail
IFS=: read -ra prefixes <<<"${AMENT_PREFIX_PATH:?source a ROS 2 first}"

# locate PATH prints the first prefix's copy of PATH.
locate() {
  local prefix
  for prefix in "${prefixes[@]}"; do
    if [[ -e $prefix/$1 ]]; then echo "$prefix/$1"; return; fi
  done
  return 1
}

compile_flags() {
  local package folder
  echo -O2 -g
  for package in rcl rcl_yaml_param_parser rcutils rmw rosidl_runtime_c rosidl_typesupport_interface \
    rosidl_dynamic_typesupport type_description_interfaces service_msgs builtin_interfaces; do
    if folder=$(locate "include/$package"); then echo "'-I$folder'"; fi
  done
}

link_flags() {
  local library file rmw=rmw_implementation
  # The wheels have one middleware, and no library that chooses among several.
  locate "lib/lib$rmw.so" >/dev/null || rmw=rmw_fastrtps_cpp
  for library in rcl rcl_yaml_param_parser rcutils rmw "$rmw"; do
    file=$(locate "lib/lib$library.so") || { echo "no lib$library.so on AMENT_PREFIX_PATH" >&2; exit 1; }
    echo "'-L${file%/*}' -l$library"
  done
  # The wheels' librcl also loads Python message modules, which need Python's symbols.
  if [[ $rmw != rmw_implementation ]]; then
    python3 -c 'from sysconfig import get_config_var as v
print("\x27-L{0}\x27 \x27-Wl,-rpath,{0}\x27 -Wl,--no-as-needed -lpython{1}".format(v("LIBDIR"), v("LDVERSION")))'
  fi
}

case ${1:-} in
  c) compile_flags | paste -sd ' ' ;;
  ld) link_flags | paste -sd ' ' ;;
  *) echo "usage: $0 c|ld" >&2; exit 2 ;;
esac
