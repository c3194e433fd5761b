"""Reads the files of `--matrix` and `--trace`: traffic matrices, and traces of requests."""

from collections import defaultdict
from collections.abc import Callable
from math import inf

from halo_sdn.controller.errors import BadInput
from halo_sdn.controller.formats.locations import at
from halo_sdn.controller.formats.node_matching import finder_by_name
from halo_sdn.controller.formats.readers.sheets import table_text
from halo_sdn.controller.formats.readers.source_file import opened
from halo_sdn.controller.formats.readers.table import ENDS, Columns, read_table
from halo_sdn.controller.formats.traffic import read_traffic
from halo_sdn.controller.formats.traffic_lists import RATE_TITLES, read_rates
from halo_sdn.controller.model.limits import MAX_DEMANDS, MAX_UNITS, require_within
from halo_sdn.controller.model.network import Demand, Network
from halo_sdn.controller.model.values import number, whole
from halo_sdn.controller.model.wording import Warn, ignore

from .traffic import Matrix, RequestArrival

_TRACE_COLUMNS: Columns = {
    **ENDS,
    "count": ("count",),
    "units": ("units",),
    "arrival": ("arrival", "arrivaltime", "time", "starttime"),
    "holding": ("holding", "holdingtime", "duration"),
    "departure": ("departure", "departuretime", "endtime"),
}


def load_matrix(source: str, network: Network, warn: Warn = ignore, tell: Warn = ignore) -> Matrix:
    """Read a traffic matrix. The weights of a repeated pair add up, and the diagonal is ignored.

    The file is any that `--demands` takes.
    """
    weights: dict[tuple[str, str], float] = defaultdict(float)
    with opened(source, ["topohub:KEY"], warn) as file:
        traffic = read_traffic(file, network, "weights")
        # Beside other weights a blank one means no traffic. A bare list of pairs is equal traffic.
        has_weights = any(entry.volume is not None for entry in traffic.entries)
        for entry in traffic.entries:
            weight = entry.volume if has_weights else 1
            if weight and entry.source != entry.target:
                weights[entry.source, entry.target] += weight
        if not weights:
            raise BadInput("it holds no traffic; give rows of source, target and weight")
    file.report(traffic.format, traffic.remarks, tell)
    return dict(weights)


def load_trace(
    source: str,
    network: Network,
    warn: Warn = ignore,
    tell: Warn = ignore,
    *,
    flexible: bool = False,
) -> list[RequestArrival]:
    """Read a trace of requests, and sort it by time.

    Each row has a source and a target, and may have arrival, holding or departure, count and
    units, and gbps if the grid is `flexible`. If no row has an arrival, the requests come one unit
    of time apart.
    """
    find_node = finder_by_name(network)
    trace: list[RequestArrival] = []
    with opened(source, ["your CSV files"], warn) as file, table_text("demands", file) as text:
        numeric = [column for column in _TRACE_COLUMNS if column not in ENDS]
        columns = {**_TRACE_COLUMNS, "gbps": RATE_TITLES} if flexible else _TRACE_COLUMNS
        table = read_table(text, columns, numeric, network.nodes, file.warn)
        rates = read_rates(table, table.remarks)
        timed = table.has("arrival")
        for line, cells in table.rows:
            with at(line):
                copies = whole(cells.get("count", 1), "count", 0, MAX_DEMANDS)
                require_within(len(trace) + copies, MAX_DEMANDS, "requests")
                for _ in range(copies):
                    time = number(cells.get("arrival", ""), "arrival") if timed else len(trace)
                    demand = _demand(cells, find_node, rates.get(line))
                    trace.append(RequestArrival(time, demand, _holding_time(cells, time)))
        if not trace:
            raise BadInput("the trace holds no requests")
    file.report(f"a trace of requests {table.description}", table.remarks, tell)
    return sorted(trace, key=lambda arrival: arrival.time)


def _demand(cells: dict[str, str], find_node: Callable[[str], str], gbps: float | None) -> Demand:
    source, target = find_node(cells["source"]), find_node(cells["target"])
    if source == target:
        raise BadInput(f"a request joins {source!r} to itself; remove the row")
    return Demand(source, target, whole(cells.get("units", 1), "units", 1, MAX_UNITS), gbps)


def _holding_time(cells: dict[str, str], arrival: float) -> float:
    if "holding" in cells:
        return number(cells["holding"], "holding")
    if "departure" in cells:
        return number(cells["departure"], "departure", arrival) - arrival
    return inf
