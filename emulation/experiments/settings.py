"""The settings of a run, under the names of `halo simulate`'s flags.

They are read off the dataclasses that hold them, so a new field needs no change here.
"""

from collections.abc import Iterable, Mapping
from dataclasses import fields
from types import UnionType
from typing import Any, Literal, TypeVar, Union, get_args, get_origin, get_type_hints

from halo_sdn.controller.errors import BadInput, unknown
from halo_sdn.controller.model.sites import ALL, BORDERS
from halo_sdn.controller.model.values import name, number, whole
from halo_sdn.controller.model.wording import shown
from halo_sdn.controller.schemes.options import Options
from halo_sdn.controller.schemes.timing import Timing

from ..simulator.result import Cell
from ..simulator.survival import FailureRates
from ..simulator.traffic import Traffic

#: Values by flag, without the leading dashes: `{"scheme": "spavt", "max-switch-us": 4500}`.
Settings = Mapping[str, Cell]
_T = TypeVar("_T")

#: The settings that decide which network a run has.
NETWORK_SETTINGS = ("network", "wavelengths", "domains", "domains-by", "node-table", "read-as")
_BOOLEANS = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}


def _fields_by_flag(holder: Any) -> dict[str, tuple[str, Any]]:
    """The name and the type of each field of a dataclass, by the field's flag."""
    types = get_type_hints(holder)
    by_flag = {}
    for field in fields(holder):
        kind = types[field.name]
        if kind is Timing:  # `Options.timing` has no flag, but each of its own fields has.
            continue
        flag = field.name.replace("_", "-")
        if holder is Timing and kind is float:  # The flag of a time names its unit.
            flag += "-us"
        by_flag[flag] = field.name, kind
    return by_flag


_FIELDS: dict[type, dict[str, tuple[str, Any]]] = {
    holder: _fields_by_flag(holder) for holder in (Traffic, FailureRates, Options, Timing)
}
#: The type of each setting.
SETTING_TYPES: dict[str, Any] = {
    **{flag: kind for by_flag in _FIELDS.values() for flag, (_, kind) in by_flag.items()},
    "network": str,
    "wavelengths": int,
    "domains": int,
    "domains-by": str,
    "node-table": str,
    "read-as": str,
    "scheme": str,
    "flat": bool,
    "updates": str,
    "survival": bool,
}


def flags_of(holder: type) -> list[str]:
    """The flags that set the fields of `Traffic`, `FailureRates`, `Options` or `Timing`."""
    return list(_FIELDS[holder])


def parse(flag: str, typed: object) -> Cell:
    """Convert what a user typed to the setting's type. `null` gives None, which is the default."""
    kind = SETTING_TYPES[flag]
    if get_origin(kind) in (Union, UnionType):
        kind = get_args(kind)[0]  # The `int` of `int | None`.
    if flag == "conversion" and isinstance(typed, list):
        return conversion_at(typed)
    if isinstance(typed, dict | list):
        raise BadInput(f"{flag} takes a value or a list of values, not {shown(typed)}")
    word = str(typed).strip().lower()
    # `none` is null only for a number, because it is also the name of a scheme.
    if typed is None or word in ("null", "~") or (word == "none" and kind in (int, float)):
        return None
    if kind is int:
        return whole(typed, flag, -(10**15), 10**15)
    if kind is float:
        return number(typed, flag, -1e15)
    if kind is bool:
        if word not in _BOOLEANS:
            raise BadInput(f"{flag} must be true or false, not {shown(typed)}")
        return _BOOLEANS[word]
    if get_origin(kind) is Literal:
        if word not in get_args(kind):
            raise unknown(flag, str(typed), get_args(kind))
        return word
    return name(typed, flag, 4096).strip()


def conversion_at(sites: Iterable[object]) -> str:
    """The value of `--conversion` that makes these nodes sites.

    >>> conversion_at(["A1", "B2"]), conversion_at([]), conversion_at(["all"])
    ('A1,B2', 'borders', 'all,')
    """
    typed = ",".join(name(site, "a site of conversion") for site in sites)
    # Without the comma, a single node that is called "all" would mean every node.
    return f"{typed}," if typed in (ALL, BORDERS) else typed or BORDERS


def build(holder: type[_T], values: Mapping[str, object], **more: object) -> _T:
    """Make a dataclass such as `Options` from the values of its flags, and ignore other values.

    `more` gives the fields that have no flag.
    """
    flags = _FIELDS[holder].items()
    given = {field: values[flag] for flag, (field, _) in flags if values.get(flag) is not None}
    return holder(**given, **more)
