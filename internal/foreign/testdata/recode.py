"""Checks our encodings with rclpy, and answers with rclpy's: see rclpy_test.go."""

import base64
import importlib
import json
import sys

from rclpy.serialization import deserialize_message, serialize_message

# Our layouts of a vehicle's packages span several releases, of which at most one can be installed.
VERSIONED = {"px4_msgs"}


def find(type_name):
    package, kind, name = type_name.split("/")
    name, _, part = name.partition("_")
    try:
        found = getattr(importlib.import_module(f"{package}.{kind}"), name)
    except ModuleNotFoundError:
        return None
    return None if package in VERSIONED else getattr(found, part) if part else found


def compare(theirs, ours, place):
    if hasattr(theirs, "get_fields_and_field_types"):
        names = list(theirs.get_fields_and_field_types())
        assert [name.replace("_", "") for name in names] == [name.lower() for name in ours], place
        for name, value in zip(names, ours.values(), strict=True):
            compare(getattr(theirs, name), value, f"{place}.{name}")
    elif isinstance(theirs, bytes):
        assert theirs[0] == ours, place
    elif hasattr(theirs, "__len__") and not isinstance(theirs, str):
        items = base64.b64decode(ours) if isinstance(ours, str) else ours or []
        for their_item, item in zip(theirs, items, strict=True):
            compare(their_item, item, place)
    else:
        assert theirs == ours or abs(theirs - ours) < 1e-3 and isinstance(ours, float), f"{place}: {theirs} != {ours}"


def recode(specimen):
    message_type = find(specimen["Type"])
    if message_type is None:
        return None
    message = deserialize_message(base64.b64decode(specimen["Data"]), message_type)
    compare(message, specimen["Value"], specimen["Type"])
    return base64.b64encode(serialize_message(message)).decode()


json.dump([recode(specimen) for specimen in json.load(sys.stdin)], sys.stdout)
