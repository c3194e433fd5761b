"""The figures that a run measures, such as blocking, and their averages over seeds."""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from halo_sdn.controller.errors import Reason

from ..simulator.blocking import RunBlocking, of_replays, of_seeds
from ..simulator.intervals import Estimate, over_seeds
from ..simulator.result import Cell, blocked_column
from .request_sizes import WHOLE_WAVELENGTH, RequestSize

#: One line of a table, by column. A run's row holds its settings, its figures and its error.
Row = dict[str, Cell]

#: A table of blocking does not show its reasons, and this one is the user's own mistake.
UNSOUND_WARNING = "blocking includes a plug-in's unsound answers; `halo plan` says what is wrong"

#: The figures that lie between 0 and 1.
_SHARES = {
    "blocking": "Blocking (share of requests)",
    "bandwidth_blocking": "Bandwidth blocking (share of Gb/s)",
    "fragmentation": "Fragmentation (share of free slots outside the largest gap)",
    "utilisation": "Utilisation (share of channels)",
    "one_cut": "Share that outlives one cut",
    "two_cuts": "Share that outlives two cuts",
    "two_cuts_worst": "Share that outlives the worst two cuts",
    "two_cuts_connected": "Share with a way round two cuts",
    "transit_node": "Share with a way round a dead transit node",
    "availability": "Availability",
    "availability_worst": "Availability of the worst service",
}
#: The figures that count blocked requests.
_BLOCKED_COUNTS = {
    "blocked": "Requests blocked",
    **{blocked_column(reason): f"Requests blocked: {reason}" for reason in Reason},
}
#: Each figure, and what an axis calls it.
FIGURES = {
    **_SHARES,
    **_BLOCKED_COUNTS,
    "working": "Working channels",
    "spare": "Spare channels",
    "redundancy": "Redundancy (spare / working)",
    "path_hops": "Mean working path (hops)",
    "path_hops_max": "Longest working path (hops)",
    "detour_hops": "Mean detour (hops)",
    "detour_hops_max": "Longest detour (hops)",
    "switch_us": "Mean switching time (µs)",
    "switch_us_max": "Worst switching time (µs)",
    "regenerators": "Regenerators for each lightpath",
    "working_regenerators": "Regenerators of working paths, for each lightpath",
    "detour_regenerators": "Regenerators of detours, for each lightpath",
    "gbps_carried": "Traffic carried (Gb/s)",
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
    #: What each run says of blocking, in the order of the rows.
    blocking: Sequence[RunBlocking] = ()
    request_size: RequestSize = WHOLE_WAVELENGTH

    def values(self, figure: str) -> list[float]:
        """A figure's value in each run that has it."""
        cells = (row.get(figure) for row in self.rows)
        return [cell for cell in cells if isinstance(cell, int | float)]

    def estimate(self, figure: str) -> Estimate | None:
        """A figure's mean over the seeds, with its 95% interval. None if no run has the figure."""
        values = self.values(figure)
        if not values:
            return None
        if self.blocking and figure == "blocking":
            return self._share_blocked(self.blocking)
        if self.blocking and figure in _BLOCKED_COUNTS:
            pairs = zip(self.blocking, values, strict=True)
            share = self._share_blocked([run._replace(blocked=int(count)) for run, count in pairs])
            return Estimate(*(end * self.blocking[0].requests for end in share))
        mean, low, high = over_seeds(values)
        if figure in _SHARES:
            high = min(high, 1)
        return Estimate(mean, max(low, 0), high)

    def _share_blocked(self, runs: Sequence[RunBlocking]) -> Estimate:
        return of_replays(runs) if self.settings.get("trace") else of_seeds(runs)


def axis_label(figure: str, groups: Iterable[SeedGroup]) -> str:
    """What an axis calls a figure of these runs. A flexible grid counts slots, not channels."""
    flexible = [group.settings.get("grid") == "flex" for group in groups]
    if not any(flexible):
        return FIGURES[figure]
    return FIGURES[figure].replace("channels", "slots" if all(flexible) else "channels or slots")


def as_columns(settings: Mapping[str, Cell]) -> Row:
    """Settings under their names in a table, which have underscores for the flags' hyphens."""
    return {flag.replace("-", "_"): value for flag, value in settings.items()}


def summary(groups: Iterable[SeedGroup]) -> list[Row]:
    """The rows of `summary.csv`: one for each group and figure."""
    rows: list[Row] = []
    for group in groups:
        for figure in FIGURES:
            if estimate := group.estimate(figure):
                rows.append(_summary_row(group, figure, estimate))
    return rows


def _summary_row(group: SeedGroup, figure: str, estimate: Estimate) -> Row:
    # Ten digits leave out the noise of floating point, as in 0.30000000000000004.
    mean, low, high = (float(f"{value:.10g}") for value in estimate)
    seeds = len(group.values(figure))
    has_interval = seeds > 1 or figure == "blocking" or figure in _BLOCKED_COUNTS
    return {
        **as_columns(group.settings),
        "figure": figure,
        "seeds": seeds,
        "mean": mean,
        "low": low if has_interval else None,
        "high": high if has_interval else None,
        **group.request_size.columns(),
    }
