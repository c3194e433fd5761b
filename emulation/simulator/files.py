"""Traffic matrices and traces, read from a user's files."""

from collections import defaultdict
from collections.abc import Callable
from math import inf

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

_WEIGHTS = "weight volume traffic demand erlang erlangs load rate gbps value count"
_MATRIX: Columns = {**ENDS, "weight": tuple(_WEIGHTS.split())}
_TRACE: Columns = {
    **ENDS,
    "count": ("count",),
    "units": ("units",),
    "arrival": ("arrival", "arrivaltime", "time", "starttime"),
    "holding": ("holding", "holdingtime", "duration"),
    "departure": ("departure", "departuretime", "endtime"),
}

_Entry = tuple[str, str, int | KeyPath, object]


def load_matrix(source: str, network: Network, warn: Warn = ignore) -> Matrix:
    """From rows of source, target and weight, a square table, or a network's file with traffic."""
    path, warn = find(source, ["topohub:KEY"]), warnings_in(source, warn)
    with errors_in(source):
        text = read_text(path, warn)
    node = node_finder(network.domain_of)
    weights: dict[tuple[str, str], float] = defaultdict(float)
    with errors_in(source, text):
        entries: list[_Entry]
        if not is_table(text, path):
            entries = list(read_network_file(text, path, ignore).traffic)
        elif not (entries := list(read_matrix(text, node))):
            rows = read_table(text, _MATRIX, ["weight"], network.nodes, warn)
            blank = 0 if any("weight" in cells for _, cells in rows) else 1
            entries = [(c["source"], c["target"], line, c.get("weight", blank)) for line, c in rows]
        for a, b, where, typed in entries:
            with at(where):
                pair, weight = (node(a), node(b)), number(typed, "a weight")
            if weight and pair[0] != pair[1]:
                weights[pair] += weight
        if not weights:
            raise BadInput("it holds no traffic; give rows of source, target and weight")
    return dict(weights)


def load_trace(source: str, network: Network, warn: Warn = ignore) -> list[RequestArrival]:
    """Rows of source and target, and optionally arrival, holding or departure, count and units."""
    path, warn = find(source, ["your CSV files"]), warnings_in(source, warn)
    node = node_finder(network.domain_of)
    trace: list[RequestArrival] = []
    with errors_in(source):
        numeric = [column for column in _TRACE if column not in ENDS]
        rows = read_table(read_text(path, warn), _TRACE, numeric, network.nodes, warn)
        timed = any("arrival" in cells for _, cells in rows)
        for line, cells in rows:
            with at(line):
                copies = whole(cells.get("count", 1), "count", 0, MAX_DEMANDS)
                require_within(len(trace) + copies, MAX_DEMANDS, "requests")
                for _ in range(copies):
                    time = number(cells.get("arrival", ""), "arrival") if timed else len(trace)
                    trace.append(RequestArrival(time, _demand(cells, node), _holding(cells, time)))
        if not trace:
            raise BadInput("the trace holds no requests")
    return sorted(trace, key=lambda arrival: arrival.time)


def _demand(cells: dict[str, str], node: Callable[[str], str]) -> Demand:
    source, target = node(cells["source"]), node(cells["target"])
    if source == target:
        raise BadInput(f"a request joins {source!r} to itself; remove the row")
    return Demand(source, target, whole(cells.get("units", 1), "units", 1, MAX_UNITS))


def _holding(cells: dict[str, str], time: float) -> float:
    if "holding" in cells:
        return number(cells["holding"], "holding")
    return number(cells["departure"], "departure", time) - time if "departure" in cells else inf
