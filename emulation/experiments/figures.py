"""What a sweep's rows hold, and the same averaged over seeds."""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from halo_sdn.controller.errors import Reason

from ..simulator.intervals import Estimate, over_seeds, wilson
from ..simulator.result import Cell

Row = dict[str, Cell]

_SHARES = {
    "blocking": "Blocking (share of requests)",
    "utilisation": "Utilisation (share of channels)",
    "one_cut": "Share that outlives one cut",
    "two_cuts": "Share that outlives two cuts",
    "two_cuts_worst": "Share that outlives the worst two cuts",
    "two_cuts_connected": "Share with a way round two cuts",
    "transit_node": "Share with a way round a dead transit node",
    "availability": "Availability",
    "availability_worst": "Availability of the worst service",
}
#: Each figure, and what an axis calls it.
FIGURES = _SHARES | {
    "blocked": "Requests blocked",
    **{f"blocked_{reason.name.lower()}": f"Requests blocked: {reason}" for reason in Reason},
    "working": "Working channels",
    "spare": "Spare channels",
    "redundancy": "Redundancy (spare / working)",
    "path_hops": "Mean working path (hops)",
    "path_hops_max": "Longest working path (hops)",
    "detour_hops": "Mean detour (hops)",
    "detour_hops_max": "Longest detour (hops)",
    "switch_us": "Mean switching time (µs)",
    "switch_us_max": "Worst switching time (µs)",
    "dijkstra_runs": "Dijkstra runs",
    "messages": "Calls from parent to domains",
    "offers": "Updates of abstract state",
    "power_consumed": "Power consumed in domains (W)",
    "power_saved": "Power saved (W)",
    "power_ratio": "Power ratio (consumed / saved)",
    "watts": "Power (W)",
    "watts_per_unit": "Power for each unit carried (W)",
    "minutes_down_a_year": "Minutes down a year",
}


class SeedGroup(NamedTuple):
    """The runs that differ only in their seeds."""

    settings: Mapping[str, Cell]
    rows: Sequence[Row]

    def values(self, figure: str) -> list[float]:
        return [value for row in self.rows if isinstance(value := row.get(figure), int | float)]

    def estimate(self, figure: str) -> Estimate | None:
        """Over the seeds. With one seed, blocking alone has an interval: the run's own."""
        if not (values := self.values(figure)):
            return None
        if figure == "blocking" and len(values) == 1:
            return Estimate(values[0], *self.values("blocking_low"), *self.values("blocking_high"))
        if figure == "blocking" and len(set(values)) == 1:  # Agreement by chance is no certainty.
            return wilson(values[0], sum(self.values("requests")))
        mean, low, high = over_seeds(values)
        return Estimate(mean, max(low, 0), min(high, 1) if figure in _SHARES else high)


def column(flag: str) -> str:
    return flag.replace("-", "_")


def grouped(settings: Iterable[Mapping[str, Cell]], rows: Iterable[Row]) -> list[SeedGroup]:
    """From each run's settings and its row. Failed runs are left out."""
    groups: dict[tuple[tuple[str, Cell], ...], list[Row]] = {}
    for chosen, row in zip(settings, rows, strict=True):
        if not row["error"]:
            key = tuple(item for item in chosen.items() if item[0] != "seed")
            groups.setdefault(key, []).append(row)
    return [SeedGroup(dict(key), members) for key, members in groups.items()]


def summary(groups: Iterable[SeedGroup]) -> list[Row]:
    """One row for each group and figure."""
    rows: list[Row] = []
    for group in groups:
        settings = {column(flag): value for flag, value in group.settings.items()}
        for figure in FIGURES:
            if estimate := group.estimate(figure):
                mean, low, high = (float(f"{value:.10g}") for value in estimate)
                seeds = len(group.values(figure))
                known = seeds > 1 or figure == "blocking"
                ends = {"low": low if known else None, "high": high if known else None}
                rows.append({**settings, "figure": figure, "seeds": seeds, "mean": mean, **ends})
    return rows
