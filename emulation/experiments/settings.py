"""The settings of a run, under the names of `halo simulate`'s flags.

They are read off the dataclasses that hold them, so a new field needs no change here.
"""

from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from types import UnionType
from typing import Any, Literal, TypeVar, Union, get_args, get_origin, get_type_hints

from halo_sdn.controller.errors import BadInput, unknown
from halo_sdn.controller.model.values import name, number, whole
from halo_sdn.controller.model.wording import shown
from halo_sdn.controller.schemes.options import Options
from halo_sdn.controller.schemes.timing import Timing

from ..simulator.result import Cell
from ..simulator.survival import FailureRates
from ..simulator.traffic import Traffic

Settings = Mapping[str, Cell]
_T = TypeVar("_T")

#: The settings that decide which network a run has.
OF_NETWORK = ("network", "wavelengths", "domains", "domains-by")
_TRUTHS = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}


def _flags(holder: Any) -> dict[str, tuple[str, Any]]:
    """For each field's flag, the field's name and type."""
    hints = get_type_hints(holder)
    unit = {field: "-us" for field, kind in hints.items() if holder is Timing and kind is float}
    return {
        field.name.replace("_", "-") + unit.get(field.name, ""): (field.name, hints[field.name])
        for field in fields(holder)
        if hints[field.name] is not Timing
    }


_FLAGS = {holder: _flags(holder) for holder in (Traffic, FailureRates, Options, Timing)}
#: The type of each setting.
SETTING_TYPES: dict[str, Any] = {
    **{flag: kind for flags in _FLAGS.values() for flag, (_, kind) in flags.items()},
    "network": str,
    "wavelengths": int,
    "domains": int,
    "domains-by": str,
    "scheme": str,
    "flat": bool,
    "updates": str,
    "survival": bool,
}


def flags_of(holder: type) -> list[str]:
    return list(_FLAGS[holder])  # type: ignore[index]


def parse(flag: str, typed: object) -> Cell:
    """A value as it was typed in a file. `null` leaves the setting at its default."""
    kind = SETTING_TYPES[flag]
    if get_origin(kind) in (Union, UnionType):
        kind = get_args(kind)[0]
    if isinstance(typed, dict | list):
        raise BadInput(f"{flag} takes a value or a list of values, not {shown(typed)}")
    word = str(typed).strip().lower()
    if typed is None or word in ("null", "~") or (word == "none" and kind in (int, float)):
        return None
    if kind is int:
        return whole(typed, flag, -(10**15), 10**15)
    if kind is float:
        return number(typed, flag, -1e15)
    if kind is bool:
        if word not in _TRUTHS:
            raise BadInput(f"{flag} must be true or false, not {shown(typed)}")
        return _TRUTHS[word]
    if get_origin(kind) is Literal and word not in get_args(kind):
        raise unknown(flag, str(typed), get_args(kind))
    return word if get_origin(kind) is Literal else name(typed, flag, 4096).strip()


def build(holder: type[_T], values: Mapping[str, object], **more: object) -> _T:
    """One of the dataclasses above, from those of these values that concern it."""
    assert is_dataclass(holder)
    flags = _FLAGS[holder].items()  # type: ignore[index]
    given = {field: values[flag] for flag, (field, _) in flags if values.get(flag) is not None}
    return holder(**given, **more)
