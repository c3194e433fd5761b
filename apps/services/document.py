"""From a document that someone has edited to a dataclass, or to the line that is wrong."""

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


def build(kind: type[T], document: object) -> T:
    codec = Codec[T](kind)
    try:
        return codec.read_parsed(_tidy(document, codec.twin, ()))
    except ValidationError as error:
        raise BadInputAt(first_error(error), error.errors()[0]["loc"]) from None


def _tidy(value: Any, kind: Any, trail: KeyPath) -> Any:
    """Check the keys against the type, and read what pydantic would not."""
    inner = get_args(kind)
    if NoneType in inner:
        return None if value in (None, "null", "~") else _tidy(value, inner[0], trail)
    with at(trail):
        if is_dataclass(kind):
            return _fields(mapping(value, f"`{trail[-1]}`" if trail else "the file"), kind, trail)
    if get_origin(kind) is Mapping and isinstance(value, dict):
        return {key: _tidy(item, inner[1], (*trail, key)) for key, item in value.items()}
    if get_origin(kind) is tuple and isinstance(value, list):
        return [_tidy(item, inner[0], (*trail, n)) for n, item in enumerate(value)]
    return value


def _fields(given: dict[str, Any], kind: Any, trail: KeyPath) -> dict[str, Any]:
    hints, found = get_type_hints(kind), {}
    for key, value in given.items():
        with at(here := (*trail, key)):
            if key not in hints:
                raise unknown("key", key, hints)
            found[key] = _dpid(value) if key == "dpid" else _tidy(value, hints[key], here)
    return found


def _dpid(value: object) -> int:
    """Decimal, or hexadecimal: after `0x`, in pairs, or all 16 digits as Open vSwitch prints it."""
    text = str(value).strip().lower()
    if re.fullmatch(r"[1-9][0-9]{15}|0[0-9]{1,14}", text):
        raise BadInput(
            f"the dpid {text} may be decimal or hexadecimal; write 0x{text} or {int(text):#x}"
        )
    if re.fullmatch(r"0x[0-9a-f]{1,16}|[0-9a-f]{16}|([0-9a-f]{2}:){7}[0-9a-f]{2}", text):
        return int(text.replace(":", ""), 16)
    if re.fullmatch(r"[0-9]{1,20}", text) and int(text) < 2**64:
        return int(text)
    raise BadInput(f"a dpid is a number of 64 bits, such as 26 or 0x1a, not {shown(value)}")
