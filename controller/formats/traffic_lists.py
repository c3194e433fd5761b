"""Reads a list of demands: a table whose rows hold two nodes, and perhaps an amount.

From,To,Traffic (Gb/s)
Oslo,Bergen,250
"""

import re
from collections.abc import Iterator
from itertools import product

from ..errors import BadInput
from ..model.limits import MAX_DEMANDS, MAX_UNITS
from ..model.network import Network
from ..model.rates import rate_in_unit
from ..model.values import number, whole
from ..model.wording import Warn, counted, shown, some
from .locations import at
from .node_matching import finder_by_name
from .readers.table import ENDS, Columns, Table, read_table
from .readers.table_numbers import (
    GBPS_PER_PREFIX,
    decimal_marks,
    rate_unit_in,
    split_rate,
    with_decimal_point,
)
from .traffic_file import Amounts, TrafficEntry, TrafficFile

_NOUNS = "traffic volume demand bandwidth pathbandwidth bw bitrate datarate rate capacity load"
_MORE_NOUNS = "offeredtraffic offeredload amount required size value weight erlang erlangs demands"
_RATE_UNITS = {
    prefix + rest: gbps
    for (prefix, gbps), rest in product(GBPS_PER_PREFIX.items(), ("bps", "bs", "bits", "bitps"))
    if prefix or rest == "bps"
}
#: The titles of an amount of traffic, each with the Gb/s in its unit, if it names one.
_VOLUME_TITLES: dict[str, float | None] = {
    **{
        noun + unit: _RATE_UNITS[unit] for noun, unit in product(["", *_NOUNS.split()], _RATE_UNITS)
    },
    **dict.fromkeys(f"{_NOUNS} {_MORE_NOUNS} trafficerlang loaderlang".split()),
}
#: The nouns that can mean one request's bit rate. The others always mean an amount of traffic.
_RATE_NOUNS = ("rate", "bitrate", "datarate", "bandwidth", "pathbandwidth", "bw")
#: The titles of a column of requests' own rates, such as `gbps` and `Bit rate (Mb/s)`.
RATE_TITLES = (*map("".join, product(("", *_RATE_NOUNS), _RATE_UNITS)), *_RATE_NOUNS)
_COUNT_TITLES = ("count", "lightpaths", "quantity", "numberoflightpaths", "numlightpaths")

_AMOUNT_COLUMNS: dict[Amounts, Columns] = {
    "counts": {"count": _COUNT_TITLES, "volume": tuple(_VOLUME_TITLES)},
    "counts and rates": {
        "count": _COUNT_TITLES,
        "gbps": RATE_TITLES,
        "volume": tuple(title for title in _VOLUME_TITLES if title not in RATE_TITLES),
    },
    "volumes": {"volume": tuple(_VOLUME_TITLES), "count": _COUNT_TITLES},
    "weights": {"volume": ("weight", *_VOLUME_TITLES, *_COUNT_TITLES)},
}


def read_list(text: str, network: Network, amounts: Amounts, warn: Warn) -> TrafficFile:
    """The demands that a text lists. `amounts` says what a third column with no title holds."""
    columns: Columns = {**ENDS, **_AMOUNT_COLUMNS[amounts], "units": ("units",), "unit": ("unit",)}
    table = read_table(text, columns, ("count", "units"), network.domain_of, warn)
    title = table.titles.get("volume", "")
    if "unit" in table.titles and not title and "gbps" not in table.titles:
        raise BadInput("unknown column 'unit'; did you mean 'units'?")
    # Volumes that are not wanted are not read, so nothing in them can be wrong.
    wants_volumes = amounts in ("volumes", "weights")
    volumes = _volumes(table, _VOLUME_TITLES.get(title) or 1) if wants_volumes else {}
    remarks = list(table.remarks)
    rates = read_rates(table, remarks)
    if table.has("count") and "count" not in table.titles:
        remarks.append("took the third column as counts of lightpaths; if it is traffic, add @RATE")
    if table.has("volume") and not wants_volumes:
        remarks.append("ignored the amounts of traffic; add @RATE for a lightpath per RATE of them")
    units_of_volume = dict.fromkeys(cells["unit"] for _, cells in table.rows if "unit" in cells)
    if no_rates := [shown(unit) for unit in units_of_volume if not _gbps_in(unit)]:
        remarks.append(f"ignored the unit {some(no_rates)}, which is no bit rate")
    if 0 < len(volumes) < len(table.rows):
        remarks.append(f"ignored {counted(len(table.rows) - len(volumes), 'row')} with no amount")
    find_node = finder_by_name(network)
    entries = []
    for line, cells in table.rows:
        with at(line):
            ends = find_node(cells["source"]), find_node(cells["target"])
            copies = whole(cells.get("count", 1), "count", 0, MAX_DEMANDS)
            if re.fullmatch(r"0+([.,]0*)?", cells.get("volume", "")):
                copies = 0  # With or without a rate, no traffic needs no lightpath.
            units = whole(cells.get("units", 1), "units", 1, MAX_UNITS)
        entries.append(TrafficEntry(*ends, line, volumes.get(line), copies, units, rates.get(line)))
    # GNPy's sheet Service has this title, and gives Gb/s.
    is_gnpy = title == "pathbandwidth"
    return TrafficFile(
        f"a list of demands {table.description}",
        entries,
        remarks,
        is_list=True,
        is_services=is_gnpy,
        gbps_per_unit=_VOLUME_TITLES.get(title),
    )


def read_rates(table: Table, remarks: list[str]) -> dict[int, float]:
    """The rate in Gb/s of each row that has one in the column `gbps`, by line.

    If that column's unit has to be assumed, a clause that says so is added to `remarks`.
    """
    title_unit = _VOLUME_TITLES.get(table.titles.get("gbps", ""))
    rates, is_assumed = {}, False
    for line, typed, own_unit in _amounts_in(table, "gbps"):
        unit = own_unit or title_unit
        is_assumed |= unit is None
        with at(line):
            rates[line] = rate_in_unit(typed, unit or 1, "a request's rate")
    if is_assumed:
        remarks.append("took the rates as Gb/s")
    return rates


def _volumes(table: Table, gbps_per_unit: float) -> dict[int, float]:
    """Each row's volume in the column's unit, by line. A row may have a unit of its own."""
    volumes = {}
    for line, typed, unit in _amounts_in(table, "volume"):
        with at(line):
            volume = number(typed, "a weight")
        volumes[line] = volume * unit / gbps_per_unit if unit else volume
    return volumes


def _amounts_in(table: Table, column: str) -> Iterator[tuple[int, str, float | None]]:
    """For each cell of a column: its line, its number, and the Gb/s in the row's own unit."""
    rows = {line: row for line, row in table.rows if column in row}
    cells = {line: split_rate(row[column]) for line, row in rows.items()}
    marks = decimal_marks(typed for typed, _ in cells.values())
    for line, (typed, own_unit) in cells.items():
        with at(line):
            plain = with_decimal_point(typed, marks, table.delimiter)
        yield line, plain, own_unit or _gbps_in(rows[line].get("unit", ""))


def _gbps_in(unit: str) -> float | None:
    """The Gb/s in a unit such as `Mb/s` or `G`, or None if it is no unit of bit rate."""
    return (rate_unit_in(unit) or GBPS_PER_PREFIX.get(unit.lower())) if unit else None
