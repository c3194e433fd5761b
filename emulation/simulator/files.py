"""Reads the files of `--matrix` and `--trace`: traffic matrices, and traces of requests."""

from collections import defaultdict
from collections.abc import Callable
from math import inf
from pathlib import Path

from halo_sdn.controller.errors import BadInput
from halo_sdn.controller.formats.locations import KeyPath, at
from halo_sdn.controller.formats.readers.detect import is_table, read_network_file
from halo_sdn.controller.formats.readers.matrix import read_matrix
from halo_sdn.controller.formats.readers.source_file import errors_in, warnings_in
from halo_sdn.controller.formats.readers.table import ENDS, Columns, read_table
from halo_sdn.controller.formats.sources import find
from halo_sdn.controller.formats.text import read_text
from halo_sdn.controller.model.limits import MAX_DEMANDS, MAX_UNITS, require_within
from halo_sdn.controller.model.network import Demand, Network
from halo_sdn.controller.model.values import node_finder, number, whole
from halo_sdn.controller.model.wording import Warn, ignore

from .traffic import Matrix, RequestArrival

#: For each column, the headings under which people's files have it.
_WEIGHT_HEADINGS = "weight volume traffic demand erlang erlangs load rate gbps value count"
_MATRIX_COLUMNS: Columns = {**ENDS, "weight": tuple(_WEIGHT_HEADINGS.split())}
_TRACE_COLUMNS: Columns = {
    **ENDS,
    "count": ("count",),
    "units": ("units",),
    "arrival": ("arrival", "arrivaltime", "time", "starttime"),
    "holding": ("holding", "holdingtime", "duration"),
    "departure": ("departure", "departuretime", "endtime"),
}

#: A source, a target, their place in the file (for an error's message), and the weight as typed.
_MatrixEntry = tuple[str, str, int | KeyPath, object]


def load_matrix(source: str, network: Network, warn: Warn = ignore) -> Matrix:
    """Read a traffic matrix. The weights of a repeated pair add up, and the diagonal is ignored.

    The file is a square table, rows of source, target and weight, or a network that has traffic.
    """
    path = find(source, ["topohub:KEY"])
    warn = warnings_in(source, warn)
    with errors_in(source):
        text = read_text(path, warn)
    find_node = node_finder(network.domain_of)
    weights: dict[tuple[str, str], float] = defaultdict(float)
    with errors_in(source, text):
        for a, b, place, typed in _matrix_entries(text, path, network, warn):
            with at(place):
                pair = find_node(a), find_node(b)
                weight = number(typed, "a weight")
            if weight and pair[0] != pair[1]:
                weights[pair] += weight
        if not weights:
            raise BadInput("it holds no traffic; give rows of source, target and weight")
    return dict(weights)


def _matrix_entries(text: str, path: Path, network: Network, warn: Warn) -> list[_MatrixEntry]:
    if not is_table(text, path):
        return list(read_network_file(text, path, ignore).traffic)
    square: list[_MatrixEntry] = list(read_matrix(text, node_finder(network.domain_of)))
    if square:
        return square
    rows = read_table(text, _MATRIX_COLUMNS, ["weight"], network.nodes, warn)
    # Beside other weights a blank one means no traffic. A bare list of pairs means equal traffic.
    blank = 0 if any("weight" in cells for _, cells in rows) else 1
    return [
        (cells["source"], cells["target"], line, cells.get("weight", blank)) for line, cells in rows
    ]


def load_trace(source: str, network: Network, warn: Warn = ignore) -> list[RequestArrival]:
    """Read a trace of requests, and sort it by time.

    Each row has a source and a target, and may have arrival, holding or departure, count and
    units. If no row has an arrival, the requests come one unit of time apart.
    """
    path = find(source, ["your CSV files"])
    warn = warnings_in(source, warn)
    find_node = node_finder(network.domain_of)
    trace: list[RequestArrival] = []
    with errors_in(source):
        numeric = [column for column in _TRACE_COLUMNS if column not in ENDS]
        rows = read_table(read_text(path, warn), _TRACE_COLUMNS, numeric, network.nodes, warn)
        timed = any("arrival" in cells for _, cells in rows)
        for line, cells in rows:
            with at(line):
                copies = whole(cells.get("count", 1), "count", 0, MAX_DEMANDS)
                require_within(len(trace) + copies, MAX_DEMANDS, "requests")
                for _ in range(copies):
                    time = number(cells.get("arrival", ""), "arrival") if timed else len(trace)
                    demand = _demand(cells, find_node)
                    trace.append(RequestArrival(time, demand, _holding_time(cells, time)))
        if not trace:
            raise BadInput("the trace holds no requests")
    return sorted(trace, key=lambda arrival: arrival.time)


def _demand(cells: dict[str, str], find_node: Callable[[str], str]) -> Demand:
    source, target = find_node(cells["source"]), find_node(cells["target"])
    if source == target:
        raise BadInput(f"a request joins {source!r} to itself; remove the row")
    return Demand(source, target, whole(cells.get("units", 1), "units", 1, MAX_UNITS))


def _holding_time(cells: dict[str, str], arrival: float) -> float:
    if "holding" in cells:
        return number(cells["holding"], "holding")
    if "departure" in cells:
        return number(cells["departure"], "departure", arrival) - arrival
    return inf
