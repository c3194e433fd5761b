"""The settings of the schemes. Each scheme reads those that concern it."""

from collections.abc import Collection
from dataclasses import dataclass, field, replace
from math import inf
from typing import Literal

from ..errors import BadInput
from ..model.modulation import ModulationFormat
from ..model.network import MAX_WAVELENGTHS
from ..model.rates import Rates
from ..model.sites import ALL, Conversion, named_sites
from ..model.wattages import Wattages
from ..model.wording import shown
from .timing import MAX_US, Timing

#: The least value of each option that has one.
_LEAST = {
    "max_hops": 2,
    "max_switch_us": 0,
    "k": 1,
    "time_limit": 0,
    "transceivers": 0,
    "unit_kbps": 1,
    "guard": 0,
}
#: The largest `--k`. The work before the first request grows with it, for every pair of nodes, and
#: the plans have long stopped improving.
MAX_K = 100
#: The greatest value of each option that has one.
_MOST = {"k": MAX_K, "max_switch_us": MAX_US, "guard": MAX_WAVELENGTHS}
_GROOMING_OPTIONS = "alpha", "objective", "protect", "transceivers", "wattages", "unit_kbps"


@dataclass(frozen=True, slots=True)
class Options:
    """The options of all schemes. Each is named after its flag on the command line."""

    seed: int = 0
    #: Hold spare in whole cycles, or only the channels that a detour uses.
    reserve: Literal["cycles", "exact"] = "cycles"
    #: How the parent picks the first and last border of a route.
    gateways: Literal["best", "random"] = "best"
    #: A plug-in that picks loose routes in place of the parent's own search.
    routing: str | None = None
    #: The longest cycle wanted, where shorter ones exist.
    max_hops: int | None = None
    #: The bound on the switching time. Each bounded scheme has a default.
    max_switch_us: int | None = None
    #: How many candidate paths are kept for a pair of nodes.
    k: int = 3
    timing: Timing = field(default_factory=Timing)
    #: Seconds for each domain's integer program.
    time_limit: float = 80
    #: Whether a lightpath that is down gets a restoration path. By default, if it is protected.
    restore: bool | None = None
    #: For grooming: the weight of load against hops in an abstract link's cost.
    alpha: float = 0.5
    #: For `green`: route by the paper's cost, or take the route that adds least power.
    objective: Literal["ratio", "watts"] = "ratio"
    #: For grooming: the scheme that protects the lightpaths that carry the circuits.
    protect: str | None = None
    #: For grooming: how many lightpaths may end at a node.
    transceivers: int | None = None
    wattages: Wattages = field(default_factory=Wattages)
    #: For grooming: the rate that a meter lets through for each unit of a circuit.
    unit_kbps: int = 1000
    #: The nodes that can regenerate a signal, and so change its wavelength. See model/sites.py.
    conversion: Conversion = ALL
    #: The most kilometres between two regenerations.
    reach: float | None = None
    #: On a flexible grid, a link's `wavelengths` counts slots of 12.5 GHz.
    grid: Literal["fixed", "flex"] = "fixed"
    #: On a flexible grid, the rate of a request that has none of its own: "100", or "25-50".
    gbps: str = "100"
    #: If None, a flexible grid has the default formats, and a fixed one is limited by none.
    formats: tuple[ModulationFormat, ...] | None = None
    #: On a flexible grid, the slots that are added to each signal.
    guard: int = 1
    #: What working paths are chosen by. With hops or km, only the `k` shortest are tried.
    metric: Literal["load", "hops", "km"] = "load"
    #: What chooses a working signal's wavelength: a built-in rule or a plug-in.
    assignment: str = "first-fit"

    def __post_init__(self) -> None:
        if not 0 <= self.alpha <= 1:
            raise BadInput(f"--alpha must be from 0 to 1, not {self.alpha}")
        if self.reach is not None and not 0 < self.reach < inf:
            raise BadInput(f"--reach must be a number of km above 0, not {self.reach:g}")
        if isinstance(self.conversion, str) and not self.conversion.strip(", "):
            raise BadInput("--conversion is empty; give all, borders, or the sites, as in A1,B2")
        Rates.parse(self.gbps)
        for name, least in _LEAST.items():
            value = getattr(self, name)
            if value is not None and not value >= least:  # NaN is neither less nor more.
                raise BadInput(f"--{name.replace('_', '-')} must be {least} or more, not {value}")
        for name, most in _MOST.items():
            value = getattr(self, name)
            if value is not None and value > most:
                flag = f"--{name.replace('_', '-')}"
                raise BadInput(f"{flag} must be {most:,} or less, not {shown(value)}")

    @property
    def has_optics(self) -> bool:
        """Whether light is limited at all: by continuity, by reach or by a signal's width."""
        is_limited = self.reach is not None or self.formats is not None
        return is_limited or self.conversion != ALL or self.grid == "flex"

    @property
    def limits_paths(self) -> bool:
        """Whether a path with a free channel on every link may yet be no working path."""
        return self.has_optics or self.metric != "load"

    @property
    def exact_spare(self) -> bool:
        """Whether a detour along a cycle holds only the spare that it uses, and no whole ring.

        A ring has one width, which the signals of a flexible grid do not.
        """
        return self.reserve == "exact" or self.grid == "flex"

    @property
    def rates(self) -> Rates:
        """The value of `gbps`, parsed."""
        return Rates.parse(self.gbps)

    def for_nodes(self, nodes: Collection[str]) -> "Options":
        """The same options, with just those sites named that are among these nodes.

        Ask for the whole network first: by itself, a domain with "Paris" would misread "Paris, TX".
        """
        if self.conversion == ALL:
            return self
        return replace(self, conversion=tuple(named_sites(self.conversion, nodes)))

    def without_grooming(self) -> "Options":
        """The same options, with those that concern only grooming at their defaults."""
        defaults = Options()
        return replace(self, **{name: getattr(defaults, name) for name in _GROOMING_OPTIONS})

    def restores(self, *, protected: bool) -> bool:
        """Whether a lightpath that is down is restored, given whether its scheme protects."""
        return protected if self.restore is None else self.restore
