"""A scheme's options from keyword arguments that have the names of the flags."""

import warnings
from collections.abc import Iterable, Mapping, Set
from os import PathLike, fspath
from pathlib import Path
from typing import Any

from halo_sdn.controller.errors import BadInput, unknown
from halo_sdn.controller.formats.readers.modulation_formats import formats_in, read_formats
from halo_sdn.controller.formats.readers.source_file import errors_in, warnings_in
from halo_sdn.controller.formats.readers.wattages import read_wattages
from halo_sdn.controller.model.modulation import ModulationFormat
from halo_sdn.controller.model.rates import MAX_GBPS
from halo_sdn.controller.model.values import whole
from halo_sdn.controller.plugins import absolute_name
from halo_sdn.controller.schemes.options import Options
from halo_sdn.controller.schemes.timing import Timing
from halo_sdn.emulation.experiments.settings import build, conversion_at, flags_of, parse


def scheme_from(given: object) -> str:
    """The `scheme` argument as the text that `--scheme` would take.

    A class is refused: controllers and workers are other processes, which must load it themselves.
    """
    if not isinstance(given, str | PathLike):
        raise BadInput(f"give a scheme's name, or the FILE.py that defines it, not {given!r}")
    return str(fspath(given))


def options_from(given: Mapping[str, Any]) -> Options:
    """Build `Options` from arguments such as `max_hops=6`. A value of None means the default."""
    known = [flag.replace("-", "_") for flag in (*flags_of(Options), *flags_of(Timing))]
    values: dict[str, object] = {}
    for name, value in given.items():
        if name in ("wavelengths", "domains", "domains_by", "node_table", "read_as"):
            raise BadInput(f"{name} belongs to the network; give it to halo_sdn.load")
        if name not in known:
            raise unknown("option", name, known)
        flag = name.replace("_", "-")
        if value is None:
            continue
        if name == "wattages":
            values[flag] = read_wattages(Path(value), warnings.warn)
        elif name == "formats":
            values[flag] = _formats(value)
        elif name in ("routing", "assignment"):
            values[flag] = absolute_name(str(value))
        elif name == "conversion" and _is_collection(value):
            # A set's order depends on hashing, and no result may.
            values[flag] = conversion_at(
                sorted(value, key=str) if isinstance(value, Set) else value
            )
        elif name == "gbps" and _is_collection(value):
            values[flag] = _range_of_rates(value)
        else:
            values[flag] = parse(flag, str(value))
    return build(Options, values, timing=build(Timing, values))


def _is_collection(value: object) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str)


def _formats(given: object) -> tuple[ModulationFormat, ...]:
    """The formats in a file, or in a list of dictionaries such as the file would hold."""
    if isinstance(given, str | PathLike):
        return read_formats(Path(given), warnings.warn)
    with errors_in("formats"):
        return formats_in(given, warnings_in("formats", warnings.warn))


def _range_of_rates(given: object) -> str:
    """The pair `(25, 50)` as the text that `--gbps` would take."""
    if not isinstance(given, tuple | list) or len(given) != 2:
        raise BadInput(f"gbps is one rate, or a range such as (25, 50), not {given!r}")
    low, high = (whole(end, "each end of gbps", 1, MAX_GBPS) for end in given)
    return f"{low}-{high}"
