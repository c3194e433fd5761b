"""Reads the file of `--formats`, which lists the modulation formats that a signal may have.

- {name: 16QAM, gbps_per_slot: 50, reach_km: 625}
- {name: QPSK, gbps_per_slot: 25, min_gsnr_db: 14}
- {name: BPSK, gbps_per_slot: 12.5}
"""

from pathlib import Path

from ...errors import BadInput
from ...model.modulation import ModulationFormat
from ...model.rates import rate
from ...model.values import LARGEST_NUMBER, folded, name, number
from ...model.wording import Warn, shown, some
from ..locations import KeyPath, at
from ..text import read_text
from .document import checked_keys, parse_document
from .source_file import errors_in, warnings_in

_KEYS = ("name", "gbps_per_slot", "reach_km", "min_gsnr_db")
_EXAMPLE = "{name: QPSK, gbps_per_slot: 25, reach_km: 2500}"
#: How YAML, JSON and Python write that there is no value, and a length without end.
_NULLS = ("", "~", "null", "none")
_ENDLESS = (".inf", "+.inf", "inf", "infinity")
#: No receiver needs a ratio beyond this many dB either way, and a vast one would overflow.
_MOST_DB = 100


def read_formats(path: Path, warn: Warn) -> tuple[ModulationFormat, ...]:
    """Read a YAML or JSON list of formats. It may stand under `formats`, as in a plan."""
    warn = warnings_in(path, warn)
    with errors_in(path):
        text = read_text(path, warn)
    with errors_in(path, text):
        return formats_in(parse_document(text), warn)


def formats_in(document: object, warn: Warn) -> tuple[ModulationFormat, ...]:
    """The formats in a parsed file, or in Python's lists and dictionaries. Raises BadInput."""
    listed, key_path = _unwrapped(document, warn)
    with at(key_path):
        if listed is None or listed in ([], ()):
            raise BadInput(f"no format is listed; list at least one, as in - {_EXAMPLE}")
        if not isinstance(listed, list | tuple):
            raise BadInput(f"the formats must be a list, as in - {_EXAMPLE}")
    formats: dict[str, ModulationFormat] = {}
    for index, entry in enumerate(listed):
        where = (*key_path, index)
        with at(where):
            found = _format(entry, where)
        with at((*where, "name")):
            if found.name in formats:
                raise BadInput(f"two formats have the name {shown(found.name)}; rename one")
        formats[found.name] = found
    return tuple(formats.values())


def _unwrapped(document: object, warn: Warn) -> tuple[object, KeyPath]:
    """What should be the list, and where it stands: in a plan, in its `optics`, or alone."""
    key_path: KeyPath = ()
    if isinstance(document, dict) and isinstance(document.get("optics"), dict):
        document, key_path = document["optics"], ("optics",)
    if not isinstance(document, dict) or "formats" not in document:
        return document, key_path
    if others := [shown(key) for key in document if key != "formats"]:
        warn(f"read only the formats, and ignored {some(others)}")
    return document["formats"], (*key_path, "formats")


def _format(entry: object, where: KeyPath) -> ModulationFormat:
    if not isinstance(entry, dict):
        raise BadInput(f"a format must be a mapping such as {_EXAMPLE}, not {shown(entry)}")
    # `Reach (km)` and `reach-km` are both `reach_km`.
    synonyms = {
        typed: key
        for typed in entry
        for key in _KEYS
        if typed != key and folded(str(typed)) == folded(key)
    }
    # An unknown key is refused, because a misspelt reach would otherwise mean any length.
    given = checked_keys(entry, _KEYS, where, synonyms)
    if "name" not in given:
        raise BadInput(f"a format has no name; write it as in {_EXAMPLE}")
    with at((*where, "name")):
        its_name = name(given["name"], "a format's name").strip()
    if "gbps_per_slot" not in given:
        raise BadInput(f"{shown(its_name)} has no gbps_per_slot; give the Gb/s in one slot")
    with at((*where, "gbps_per_slot")):
        gbps = rate(given["gbps_per_slot"], f"gbps_per_slot of {shown(its_name)}")
    with at((*where, "reach_km")):
        reach = _reach(given.get("reach_km"), f"reach_km of {shown(its_name)}")
    with at((*where, "min_gsnr_db")):
        gsnr = _gsnr(given.get("min_gsnr_db"), f"min_gsnr_db of {shown(its_name)}")
    return ModulationFormat(its_name, gbps, reach, gsnr)


def _reach(value: object, what: str) -> float | None:
    """A reach in km, or None for any length."""
    if str(value).strip().lower() in (*_NULLS, *_ENDLESS):
        return None
    km = number(value, what, -LARGEST_NUMBER)
    if km <= 0:
        raise BadInput(f"{what} must be above 0, not {shown(value)}; leave it out for any length")
    return km


def _gsnr(value: object, what: str) -> float | None:
    """The least GSNR in dB, or None if any will do."""
    if str(value).strip().lower() in _NULLS:
        return None
    return number(value, what, -_MOST_DB, _MOST_DB)
