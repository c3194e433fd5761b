"""`halo compare`: plan the same demands under each scheme, and measure each plan."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from halo_sdn.controller.errors import HaloError, Reason
from halo_sdn.controller.model.network import Demand, Json, Network
from halo_sdn.controller.model.wiring import wire
from halo_sdn.controller.model.wording import Warn
from halo_sdn.controller.planning.plan import Plan
from halo_sdn.controller.planning.planner import Planner
from halo_sdn.controller.plugin_errors import PluginError
from halo_sdn.controller.schemes.options import Options
from halo_sdn.controller.schemes.registry import GROOMING, assign, scheme_names

from ..simulator.samples import REGENERATORS, StateSamples
from ..simulator.survival import FailureRates, survival
from .charts import Chart, ChartPanel, Series, exact
from .figures import FIGURES, UNSOUND_WARNING, Row
from .request_sizes import headings, request_size

#: The columns that `StateSamples` gives, those that `survival` gives, and all in their order.
_STATE = ("working", "spare", "redundancy", "detour_hops", "detour_hops_max", "switch_us_max")
_SURVIVAL = ("one_cut", "two_cuts", "two_cuts_connected", "transit_node", "availability")
_COLUMNS = ("accepted", "blocked", "blocking", *_STATE, "rules", *_SURVIVAL, "watts")
#: The columns that follow those where light is limited, and then on a flexible grid.
_OPTICS = (*REGENERATORS, "detour_km_max")
_FLEXIBLE = ("gbps_carried", "fragmentation", "bandwidth_blocking")


class Comparison(NamedTuple):
    """The schemes' figures, on one set of demands."""

    #: One for each scheme, in the order in which they were given.
    rows: list[Row]
    #: The same rows, in sets that may be compared, by heading. A lone set's heading is "".
    sections: dict[str, list[Row]]
    #: The first exception of a plug-in. Its row has no figures, and the command must fail.
    plugin_error: PluginError | None


def default_schemes(options: Options) -> list[str]:
    """The schemes to compare if none is named: all, but on a flexible grid none that grooms."""
    left_out = GROOMING if options.grid == "flex" else ()
    return [name for name in scheme_names() if name not in left_out]


def compare(
    network: Network,
    demands: Sequence[Demand],
    schemes: Sequence[str],
    options: Options,
    failure_rates: FailureRates,
    step: Callable[[], None],
    warn: Warn,
) -> Comparison:
    """A row for each scheme, planned as `halo plan` would. `step` is called after each.

    A scheme that cannot run has a row without figures, which says why under `error`.
    """
    # Looking all the schemes up first refuses a mistyped name before any time is spent.
    assigned = [assign(scheme, network.domains) for scheme in schemes]
    _require_sound_optics(network, options)
    units = [demand.units for demand in demands]
    sizes = [request_size(by_domain, network, units) for by_domain in assigned]
    blank = dict.fromkeys(_columns(options))
    rows, plugin_error = [], None
    for scheme, size in zip(schemes, sizes, strict=True):
        row: Row = {"scheme": scheme, **blank, **size.columns(), "error": None}
        its_options = options if size.groomed else options.without_grooming()
        try:
            planner = Planner(network, scheme, its_options)
            planner.carry(demands)
            plan = planner.plan()
            for warning in plan.warnings:
                warn(f"{scheme}: {warning}")
            if any(refused.reason is Reason.UNSOUND for refused in plan.blocked):
                warn(f"{scheme}: {UNSOUND_WARNING}")
            rows.append(row | _figures(planner, plan, len(demands), failure_rates))
        except HaloError as error:
            rows.append(row | {"error": str(error)})
            if isinstance(error, PluginError):
                plugin_error = plugin_error or error
        step()
    sections: dict[str, list[Row]] = {}
    for row, heading in zip(rows, headings(sizes), strict=True):
        sections.setdefault(heading, []).append(row)
    return Comparison(rows, sections, plugin_error)


def _columns(options: Options) -> list[str]:
    """The figures that every row has, even that of a scheme which cannot run."""
    columns = list(_COLUMNS)
    if options.has_optics:
        columns += _OPTICS
    if options.grid == "flex":
        columns += _FLEXIBLE
    return columns


def _require_sound_optics(network: Network, options: Options) -> None:
    """Refuse once what every scheme would refuse, such as an unknown site or a missing length."""
    defaults = Options()
    chooses_routes = (options.metric, options.assignment) != (defaults.metric, defaults.assignment)
    if options.has_optics or chooses_routes:
        Planner(network, "none", options.without_grooming())


def _figures(planner: Planner, plan: Plan, demands: int, failure_rates: FailureRates) -> Row:
    """Measure a plan as the simulator measures one instant, so that the two tables agree."""
    samples = StateSamples()
    samples.sample_resources(planner)
    samples.sample_lightpaths(plan)
    state, blocked = samples.figures(), len(plan.blocked)
    under_failures = survival(plan, failure_rates)
    survived = under_failures.figures() if under_failures else {}
    switches = plan.tables(wire(planner.network)).values()
    return {
        "accepted": demands - blocked,
        "blocked": blocked,
        "blocking": blocked / max(demands, 1),
        **{name: state[name] for name in _STATE},
        "rules": sum(len(tables.rules()) for tables in switches),
        **{name: survived.get(name) for name in _SURVIVAL},
        "watts": state["power"]["watts"] if state["power"] else None,
        **_optics_figures(plan, state),
    }


def _optics_figures(plan: Plan, state: Json) -> Row:
    """The columns for limited light and for a flexible grid, as far as the plan has those."""
    if not plan.transmission:
        return {}
    figures: Row = {name: state[name] for name in REGENERATORS}
    figures["detour_km_max"] = plan.longest_detour_km()
    if plan.transmission.is_flexible:
        figures["gbps_carried"] = state["gbps_carried"]
        figures["fragmentation"] = state["fragmentation"]
        figures["bandwidth_blocking"] = _bandwidth_blocking(plan)
    return figures


def _bandwidth_blocking(plan: Plan) -> float:
    """The Gb/s blocked over the Gb/s offered."""
    blocked = sum(refused.demand.gbps or 0 for refused in plan.blocked)
    carried = sum(lightpath.gbps or 0 for lightpath in plan.lightpaths)
    return blocked / (blocked + carried) if blocked else 0.0


def comparison_chart(title: str, comparison: Comparison) -> Chart:
    """The comparison as rows of three panels. No panel mixes two sections."""
    sections = comparison.sections.items()
    panels = [panel for heading, rows in sections for panel in _panels(heading, rows)]
    return Chart(title, panels, "Exact counts for this one set of demands, so no error bars")


def _panels(heading: str, rows: Sequence[Row]) -> list[ChartPanel]:
    def panel(y_label: str, **legend_by_figure: str) -> ChartPanel:
        series = {legend: _bars(rows, figure) for figure, legend in legend_by_figure.items()}
        return ChartPanel(heading, "", y_label, series, logarithmic="blocking" in legend_by_figure)

    is_flexible = "gbps_carried" in rows[0]
    channels = panel("Slots" if is_flexible else "Channels", working="working", spare="spare")
    blocking = panel(FIGURES["blocking"], blocking="")
    optics = []
    if "regenerators" in rows[0]:
        optics += [
            panel(
                FIGURES["regenerators"],
                working_regenerators="working path",
                detour_regenerators="detours",
            ),
            panel("Longest detour (km)", detour_km_max=""),
        ]
    if is_flexible:
        blocking = panel("Blocking (share)", blocking="of requests", bandwidth_blocking="of Gb/s")
        optics.append(panel(FIGURES["fragmentation"], fragmentation=""))
    if all(row["groomed"] and not row["spare"] for row in rows):  # They have no detours to show.
        return [channels, blocking, panel(FIGURES["watts"], watts=""), *optics[:1]]
    return [
        channels,
        blocking,
        panel("Detour (hops)", detour_hops="mean", detour_hops_max="longest"),
        panel(FIGURES["switch_us_max"], switch_us_max=""),
        panel("Rules in all switches", rules=""),
        panel(
            "Share that survives", one_cut="one cut", two_cuts="two", transit_node="transit node"
        ),
        *optics,
    ]


def _bars(rows: Sequence[Row], figure: str) -> Series:
    """A bar for each scheme, or a gap where the scheme does not have this figure."""
    bars = {}
    for row in rows:
        value = row[figure]
        bars[str(row["scheme"])] = exact(value) if isinstance(value, int | float) else None
    return bars
