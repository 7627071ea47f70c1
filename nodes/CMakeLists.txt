cmake_minimum_required(VERSION 3.16)
project(clvf C)

find_package(ament_cmake REQUIRED)
ament_package_xml()
find_program(GO go)
if(NOT GO)
  message(FATAL_ERROR "Go is not on the PATH; install the version that go.mod names")
endif()

set(tags ros)
find_path(GL_HEADERS GL/glx.h)
find_path(X11_HEADERS X11/Xcursor/Xcursor.h)
if(GL_HEADERS AND X11_HEADERS)
  set(tags ros,gl)
else()
  message(WARNING "Building without the viewer; for it, install xorg-dev and libgl1-mesa-dev")
endif()

get_filename_component(root ${CMAKE_CURRENT_SOURCE_DIR} REALPATH)
get_filename_component(root ${root} DIRECTORY)
foreach(kind c ld)
  execute_process(COMMAND ${root}/scripts/cgo-flags.sh ${kind}
    OUTPUT_VARIABLE ${kind}_flags OUTPUT_STRIP_TRAILING_WHITESPACE RESULT_VARIABLE failed)
  if(failed)
    message(FATAL_ERROR "ROS 2's libraries were not found; source a ROS 2 first")
  endif()
endforeach()

# Go tracks its own dependencies, so this always runs.
set(out ${CMAKE_CURRENT_BINARY_DIR}/out)
set(with_cgo ${CMAKE_COMMAND} -E env CGO_ENABLED=1)
# The command gets none of ROS 2's flags: it would load a hundred libraries that it never calls.
add_custom_target(programs ALL
  COMMAND ${with_cgo} "CGO_CFLAGS=${c_flags}" "CGO_LDFLAGS=${ld_flags}" ${GO} build -tags ${tags} -o ${out}/nodes/ ./nodes/...
  COMMAND ${with_cgo} CGO_CFLAGS= CGO_LDFLAGS=
    ${GO} build -tags ${tags} -ldflags "-X main.version=${clvf_VERSION}" -o ${out}/bin/ ./cmd/...
  WORKING_DIRECTORY ${root} VERBATIM)

install(DIRECTORY ${out}/nodes/ DESTINATION lib/${PROJECT_NAME} USE_SOURCE_PERMISSIONS)
install(DIRECTORY ${out}/bin/ DESTINATION bin USE_SOURCE_PERMISSIONS)
install(DIRECTORY ${root}/launch ${root}/config DESTINATION share/${PROJECT_NAME} PATTERN *.go EXCLUDE)

ament_package()
