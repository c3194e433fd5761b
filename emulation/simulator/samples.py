"""Samples of the network's state, taken at some instants of a run and then averaged."""

from collections import defaultdict
from collections.abc import Iterable

from halo_sdn.controller.model.network import Json
from halo_sdn.controller.planning.plan import Plan
from halo_sdn.controller.planning.planner import Planner

#: The attributes of `Power` that are sampled. They are keys in the JSON too.
_POWER = ("consumed", "saved", "watts", "watts_per_unit")
#: The counts in a plan's summary that are given for each lightpath, under the same keys.
REGENERATORS = ("regenerators", "working_regenerators", "detour_regenerators")


class StateSamples:
    """The sum, count and maximum of each quantity sampled, so memory does not grow with the run."""

    def __init__(self) -> None:
        self._sums: dict[str, float] = defaultdict(float)
        self._counts: dict[str, int] = defaultdict(int)
        self._maxima: dict[str, float] = {}
        self._has_optics = False

    def sample_resources(self, planner: Planner) -> None:
        """Sample the channels in use and the power drawn. This is cheap: one look at each link."""
        spectra = [domain.resources.spectrum for domain in planner.domains.values()]
        spectra.append(planner.parent.resources.spectrum)
        fibres = [fibre for spectrum in spectra for fibre in spectrum.fibres.values()]
        self._add("channels", [sum(fibre.size for fibre in fibres)])
        self._add("working", [sum(fibre.working.bit_count() for fibre in fibres)])
        self._add("spare", [sum(fibre.spare.bit_count() for fibre in fibres)])
        if power := planner.power():
            for name in _POWER:
                self._add(name, [getattr(power, name)])

    def sample_lightpaths(self, plan: Plan) -> None:
        """Sample path lengths, switching times and optics. This is costly: it follows detours."""
        for lightpath in plan.lightpaths:
            self._add("path_hops", [len(lightpath.working)])
            self._add("detour_hops", [len(detour.hops) for detour in lightpath.detours.values()])
            self._add("switch_us", [plan.switch_us(lightpath)])
        if plan.transmission:
            self._sample_optics(plan)

    def _sample_optics(self, plan: Plan) -> None:
        self._has_optics = True
        summary = plan.summary()
        self._add("lightpaths", [len(plan.lightpaths)])
        # Only the summary of a flexible grid has the last two.
        for name in (*REGENERATORS, "gbps", "fragmentation"):
            self._add(name, [summary.get(name)])

    def figures(self) -> Json:
        """The means and maxima, by their JSON keys. A figure with no sample is None."""
        figures: Json = {
            "working": self._mean("working"),
            "spare": self._mean("spare"),
            "redundancy": round(self._ratio(["spare"], "working") or 0.0, 4),
            "utilisation": rounded(self._ratio(["working", "spare"], "channels")),
        }
        for name in ("path_hops", "detour_hops", "switch_us"):
            figures[name] = self._mean(name)
            figures[f"{name}_max"] = self._maxima.get(name)
        if self._has_optics:
            figures |= self._optics()
        figures["power"] = self._power()
        return figures

    def _optics(self) -> Json:
        """The regenerators for each lightpath, and the figures of a flexible grid if it is one."""
        optics = {name: rounded(self._ratio([name], "lightpaths")) for name in REGENERATORS}
        if self._counts["gbps"]:
            # Not `gbps`: in a sweep's row, that column holds the setting of `--gbps`.
            optics["gbps_carried"] = self._mean("gbps")
            optics["fragmentation"] = self._mean("fragmentation")
        return optics

    def _power(self) -> Json | None:
        """Only the grooming schemes model power, so under any other this is None."""
        if not self._counts["watts"]:
            return None
        power = {name: self._mean(name) for name in _POWER}
        power["ratio"] = rounded(self._ratio(["consumed"], "saved"))
        return power

    def _add(self, name: str, samples: Iterable[float | None]) -> None:
        if values := [value for value in samples if value is not None]:
            self._sums[name] += sum(values)
            self._counts[name] += len(values)
            self._maxima[name] = max(self._maxima.get(name, 0), *values)

    def _mean(self, name: str) -> float | None:
        if not self._counts[name]:
            return None
        return rounded(self._sums[name] / self._counts[name])

    def _ratio(self, numerators: list[str], denominator: str) -> float | None:
        """A ratio of sums over all samples. It is None where the denominator's sum is 0."""
        if not self._sums[denominator]:
            return None
        return sum(self._sums[name] for name in numerators) / self._sums[denominator]


def rounded(value: float | None) -> float | None:
    """The value to six significant digits, which is more than any run is accurate to."""
    return None if value is None else float(f"{value:.6g}")
