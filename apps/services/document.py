"""Turns a hand-edited JSON or YAML document into a dataclass, or says at which key it is wrong.

pydantic does the validation. Before that, one pass over the document does what pydantic would
not: it suggests the right spelling of an unknown key, takes YAML's `null` and `~` for None, and
reads a datapath id in the forms in which switches print it.
"""

import re
from collections.abc import Mapping
from dataclasses import is_dataclass
from types import NoneType
from typing import Any, TypeVar, get_args, get_origin, get_type_hints

from pydantic import ValidationError

from halo_sdn.controller.errors import BadInput, unknown
from halo_sdn.controller.formats.locations import BadInputAt, KeyPath, at
from halo_sdn.controller.model.values import mapping
from halo_sdn.controller.model.wording import shown

from ..schemas import Codec
from .validation_errors import first_error

T = TypeVar("T")

#: 16 decimal digits, or fewer with a leading zero: either may have been meant as hexadecimal.
_AMBIGUOUS_DPID = re.compile(r"[1-9][0-9]{15}|0[0-9]{1,14}")
#: After `0x`, all 16 digits as Open vSwitch prints them, or in pairs between colons.
_HEXADECIMAL_DPID = re.compile(r"0x[0-9a-f]{1,16}|[0-9a-f]{16}|([0-9a-f]{2}:){7}[0-9a-f]{2}")
_DECIMAL_DPID = re.compile(r"[0-9]{1,20}")


def from_document(cls: type[T], document: object) -> T:
    """The `cls` that a parsed document describes. Raises BadInputAt for one that is wrong."""
    codec = Codec[T](cls)
    try:
        return codec.read_parsed(_normalise(document, codec.twin, ()))
    except ValidationError as error:
        raise BadInputAt(first_error(error), error.errors()[0]["loc"]) from None


def _normalise(value: Any, hint: Any, path: KeyPath) -> Any:
    """Prepare for pydantic the value at `path`, which should have the type `hint`."""
    arguments = get_args(hint)
    if NoneType in arguments:
        if value in (None, "null", "~"):
            return None
        return _normalise(value, arguments[0], path)
    if is_dataclass(hint):
        with at(path):
            fields = mapping(value, f"`{path[-1]}`" if path else "the file")
            return _normalise_fields(fields, hint, path)
    if get_origin(hint) is Mapping and isinstance(value, dict):
        return {key: _normalise(item, arguments[1], (*path, key)) for key, item in value.items()}
    if get_origin(hint) is tuple and isinstance(value, list):
        return [_normalise(item, arguments[0], (*path, n)) for n, item in enumerate(value)]
    return value


def _normalise_fields(fields: dict[str, Any], cls: Any, path: KeyPath) -> dict[str, Any]:
    hints = get_type_hints(cls)
    normalised = {}
    for key, value in fields.items():
        with at((*path, key)):
            if key not in hints:
                raise unknown("key", key, hints)
            if key == "dpid":
                normalised[key] = _parse_dpid(value)
            else:
                normalised[key] = _normalise(value, hints[key], (*path, key))
    return normalised


def _parse_dpid(value: object) -> int:
    text = str(value).strip().lower()
    if _AMBIGUOUS_DPID.fullmatch(text):
        raise BadInput(
            f"the dpid {text} may be decimal or hexadecimal; write 0x{text} or {int(text):#x}"
        )
    if _HEXADECIMAL_DPID.fullmatch(text):
        return int(text.replace(":", ""), 16)
    if _DECIMAL_DPID.fullmatch(text) and int(text) < 2**64:
        return int(text)
    raise BadInput(f"a dpid is a number of 64 bits, such as 26 or 0x1a, not {shown(value)}")
