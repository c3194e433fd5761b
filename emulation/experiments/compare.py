"""`halo compare`: plan the same demands under each scheme, and measure each plan."""

from collections.abc import Callable, Sequence

from halo_sdn.controller.errors import HaloError
from halo_sdn.controller.model.network import Demand, Network
from halo_sdn.controller.model.wiring import wire
from halo_sdn.controller.model.wording import Warn
from halo_sdn.controller.planning.plan import Plan
from halo_sdn.controller.planning.planner import Planner
from halo_sdn.controller.schemes.options import Options
from halo_sdn.controller.schemes.registry import GROOMING, assign

from ..simulator.samples import StateSamples
from ..simulator.survival import FailureRates, survival
from .charts import Chart, ChartPanel, Series, exact
from .figures import FIGURES, Row

#: The columns that `StateSamples` gives, those that `survival` gives, and all in their order.
_STATE = ("working", "spare", "redundancy", "detour_hops", "detour_hops_max", "switch_us_max")
_SURVIVAL = ("one_cut", "two_cuts", "two_cuts_connected", "transit_node", "availability")
_COLUMNS = ("accepted", "blocked", "blocking", *_STATE, "rules", *_SURVIVAL, "watts")


def compare(
    network: Network,
    demands: Sequence[Demand],
    schemes: Sequence[str],
    options: Options,
    failure_rates: FailureRates,
    step: Callable[[], None],
    warn: Warn,
) -> list[Row]:
    """A row for each scheme, planned as `halo plan` would. `step` is called after each.

    A scheme that cannot run has a row without figures, which says why under `error`.
    """
    # Looking all the schemes up first refuses a mistyped name before any time is spent.
    chosen = [(scheme, assign(scheme, network.domains)) for scheme in schemes]
    rows = []
    for scheme, by_domain in chosen:
        grooms = any(name in GROOMING for name in by_domain.values())
        row: Row = {"scheme": scheme, **dict.fromkeys(_COLUMNS), "error": None}
        try:
            planner = Planner(network, scheme, options if grooms else options.without_grooming())
            planner.carry(demands)
            plan = planner.plan()
            for warning in plan.warnings:
                warn(f"{scheme}: {warning}")
            rows.append(row | _figures(planner, plan, len(demands), failure_rates))
        except HaloError as error:
            rows.append(row | {"error": str(error)})
        step()
    return rows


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
    }


def comparison_chart(title: str, rows: Sequence[Row]) -> Chart:
    """The rows of `compare` as six panels of bars."""

    def panel(y_label: str, **legend_by_figure: str) -> ChartPanel:
        series = {legend: _bars(rows, figure) for figure, legend in legend_by_figure.items()}
        return ChartPanel("", "", y_label, series)

    panels = [
        panel("Channels", working="working", spare="spare"),
        panel(FIGURES["blocking"], blocking=""),
        panel("Detour (hops)", detour_hops="mean", detour_hops_max="longest"),
        panel(FIGURES["switch_us_max"], switch_us_max=""),
        panel("Rules in all switches", rules=""),
        panel(
            "Share that survives", one_cut="one cut", two_cuts="two", transit_node="transit node"
        ),
    ]
    return Chart(title, panels)


def _bars(rows: Sequence[Row], figure: str) -> Series:
    """A bar for each scheme, or a gap where the scheme does not have this figure."""
    bars = {}
    for row in rows:
        value = row[figure]
        bars[str(row["scheme"])] = exact(value) if isinstance(value, int | float) else None
    return bars
