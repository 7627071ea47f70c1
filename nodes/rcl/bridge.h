// What cgo cannot say by itself: variadic calls, calls through pointers, and differences between distributions.
#pragma once

#include <dlfcn.h>
#include <stdlib.h>

#include <rcl/error_handling.h>
#include <rcl/graph.h>
#include <rcl/logging.h>
#include <rcl/logging_rosout.h>
#include <rcl/rcl.h>
#include <rcl_yaml_param_parser/parser.h>
#include <rcutils/logging.h>
#include <rmw/rmw.h>

// Humble's rcl makes a node's /rosout publisher itself. Later ones, which have this header, leave it to us.
#if __has_include(<rcl/node_type_cache.h>)
static inline rcl_ret_t open_rosout(rcl_node_t *node) {
  return rcl_logging_rosout_enabled() ? rcl_logging_rosout_init_publisher_for_node(node) : RCL_RET_OK;
}
static inline rcl_ret_t close_rosout(rcl_node_t *node) {
  return rcl_logging_rosout_enabled() ? rcl_logging_rosout_fini_publisher_for_node(node) : RCL_RET_OK;
}
#else
static inline rcl_ret_t open_rosout(rcl_node_t *node) { return RCL_RET_OK; }
static inline rcl_ret_t close_rosout(rcl_node_t *node) { return RCL_RET_OK; }
#endif

static inline void log_text(const rcl_node_t *node, int severity, const char *function, const char *file, size_t line,
                            const char *text) {
  const rcutils_log_location_t location = {function, file, line};
  rcutils_log(&location, severity, rcl_node_get_logger_name(node), "%s", text);
}

static inline void *call_getter(void *function) { return ((void *(*)(void))function)(); }
static inline void call_destroy(void *function, void *message) { ((void (*)(void *))function)(message); }

// These two borrow Go's bytes for the length of the call.
static inline rcl_ret_t publish_bytes(const rcl_publisher_t *publisher, uint8_t *data, size_t size) {
  const rcl_serialized_message_t bytes = {data, size, size, rcutils_get_default_allocator()};
  return rcl_publish_serialized_message(publisher, &bytes, NULL);
}
static inline rcl_ret_t deserialize_bytes(uint8_t *data, size_t size, const void *support, void *message) {
  const rcl_serialized_message_t bytes = {data, size, size, rcutils_get_default_allocator()};
  return rmw_deserialize(&bytes, support, message);
}
