"""Parses GNPy's JSON files, and has GNPy check them against its YANG model."""

import json
import os
import sys
from typing import Any

from halo_sdn.controller.formats.readers.document import parse_json
from halo_sdn.controller.model.network import Json
from halo_sdn.controller.model.values import mapping

_STDERR = 2
#: The keys that tell a list's entries apart in GNPy's YANG model, in the model's order.
_LIST_KEYS = (
    *("uid", "type_variety", "format", "roadm-path-impairments-id", "degree_uid", "date"),
    *("from_node", "to_node", "from_degree", "to_degree"),
    *("f_min", "frequency", "frequency_offset", "position", "coef_order"),
)


def json_object(text: str, what: str) -> Json:
    """Parse a JSON object with its numbers as numbers, which is how GNPy wants them."""
    mapping(parse_json(text), what)  # This parser has the limits, and errors that give the line.
    document: Json = json.loads(text)
    return document


def checked_by_yang(document: Json) -> Json:
    """A document in GNPy's older JSON, after GNPy has checked it against its YANG model."""
    from gnpy.tools.convert_legacy_yang import yang_to_legacy

    # The checker is a C library, which prints each fault to standard error before it is raised.
    sys.stderr.flush()
    saved = os.dup(_STDERR)
    try:
        with open(os.devnull, "wb") as nowhere:
            os.dup2(nowhere.fileno(), _STDERR)
        legacy: Json = yang_to_legacy(_as_the_checker_wants(document))
    finally:
        os.dup2(saved, _STDERR)
        os.close(saved)
    return legacy


def _as_the_checker_wants(value: Any) -> Any:
    """The same JSON with each list entry's keys first, and with 1 for 1.0.

    The checker refuses 1.0 as an id. With keys in another order, as after `jq --sort-keys`, it
    takes them to be missing, or crashes the process.
    """
    if isinstance(value, dict):
        keys = dict.fromkeys([*(key for key in _LIST_KEYS if key in value), *value])
        return {key: _as_the_checker_wants(value[key]) for key in keys}
    if isinstance(value, list):
        return [_as_the_checker_wants(item) for item in value]
    if isinstance(value, float) and value.is_integer():
        return int(value)
    return value
