"""Readings of the network's state, taken at a few instants of a run and averaged."""

from collections import defaultdict
from collections.abc import Iterable

from halo_sdn.controller.model.network import Json
from halo_sdn.controller.planning.plan import Plan
from halo_sdn.controller.planning.planner import Planner

_POWER = ("consumed", "saved", "watts", "watts_per_unit")


class StateSamples:
    def __init__(self) -> None:
        self._sums: dict[str, float] = defaultdict(float)
        self._counts: dict[str, int] = defaultdict(int)
        self._peaks: dict[str, float] = {}

    def read_books(self, planner: Planner) -> None:
        """Cheap: a look at each link."""
        ledgers = [domain.resources.spectrum for domain in planner.domains.values()]
        ledgers.append(planner.parent.resources.spectrum)
        fibres = [fibre for ledger in ledgers for fibre in ledger.fibres.values()]
        self._add("channels", [sum(fibre.size for fibre in fibres)])
        self._add("working", [sum(fibre.working.bit_count() for fibre in fibres)])
        self._add("spare", [sum(fibre.spare.bit_count() for fibre in fibres)])
        if power := planner.power():
            for name in _POWER:
                self._add(name, [getattr(power, name)])

    def read_plan(self, plan: Plan) -> None:
        """Costly: it follows every lightpath and every detour."""
        for lightpath in plan.lightpaths:
            self._add("path_hops", [len(lightpath.working)])
            self._add("detour_hops", [len(detour.hops) for detour in lightpath.detours.values()])
            self._add("switch_us", [plan.switch_us(lightpath)])

    def figures(self) -> Json:
        """A figure of which there was no reading is None."""
        figures: Json = {
            "working": self._mean("working"),
            "spare": self._mean("spare"),
            "redundancy": round(self._ratio(["spare"], "working") or 0.0, 4),
            "utilisation": rounded(self._ratio(["working", "spare"], "channels")),
        }
        for name in ("path_hops", "detour_hops", "switch_us"):
            figures |= {name: self._mean(name), f"{name}_max": self._peaks.get(name)}
        power = {name: self._mean(name) for name in _POWER}
        power["ratio"] = rounded(self._ratio(["consumed"], "saved"))
        return figures | {"power": power if self._counts["watts"] else None}

    def _add(self, name: str, readings: Iterable[float | None]) -> None:
        if values := [value for value in readings if value is not None]:
            self._sums[name] += sum(values)
            self._counts[name] += len(values)
            self._peaks[name] = max(self._peaks.get(name, 0), *values)

    def _mean(self, name: str) -> float | None:
        return rounded(self._sums[name] / self._counts[name]) if self._counts[name] else None

    def _ratio(self, above: list[str], below: str) -> float | None:
        whole = self._sums[below]
        return sum(self._sums[name] for name in above) / whole if whole else None


def rounded(value: float | None) -> float | None:
    """To six significant digits, which is more than any run can vouch for."""
    return None if value is None else float(f"{value:.6g}")
