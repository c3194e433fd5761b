"""Every scheme on the same demands."""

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
from .charts import Chart, ChartPanel, exact
from .figures import FIGURES, Row

_OF_STATE = ("working", "spare", "redundancy", "detour_hops", "detour_hops_max", "switch_us_max")
_OF_SURVIVAL = ("one_cut", "two_cuts", "two_cuts_connected", "transit_node", "availability")
_COLUMNS = ("accepted", "blocked", "blocking", *_OF_STATE, "rules", *_OF_SURVIVAL, "watts")


def compare(
    network: Network,
    demands: Sequence[Demand],
    schemes: Sequence[str],
    options: Options,
    failure_rates: FailureRates,
    step: Callable[[], None],
    warn: Warn,
) -> list[Row]:
    """A row for each scheme, planned as `halo plan` would. One that cannot run says why."""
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
    network, gauges = planner.network, StateSamples()
    gauges.sample_resources(planner)
    gauges.sample_lightpaths(plan)
    state, blocked = gauges.figures(), len(plan.blocked)
    fates = survival(plan, failure_rates)
    survived = fates.figures() if fates else {}
    return {
        "accepted": demands - blocked,
        "blocked": blocked,
        "blocking": blocked / max(demands, 1),
        **{name: state[name] for name in _OF_STATE},
        "rules": sum(len(tables.rules()) for tables in plan.tables(wire(network)).values()),
        **{name: survived.get(name) for name in _OF_SURVIVAL},
        "watts": state["power"] and state["power"]["watts"],
    }


def comparison_chart(title: str, rows: Sequence[Row]) -> Chart:
    def panel(y_label: str, **names: str) -> ChartPanel:
        series = {
            name: {
                str(row["scheme"]): exact(value) if isinstance(value, int | float) else None
                for row in rows
                for value in [row[figure]]
            }
            for figure, name in names.items()
        }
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
