"""The paper's power model, kept as counts of equipment so that sums never drift."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from math import ceil

from .graph import Path
from .network import Json, Link
from .wattages import Wattages


def line_amplifiers(link: Link, span_km: float) -> int:
    """km / d - 1, rounded up. A link with no length has none."""
    return max(ceil((link.km or 0) / span_km - 1e-9) - 1, 0)


class Equipment:
    """What is switched on in one domain, or on the links between domains."""

    def __init__(self, links: Iterable[Link], wattages: Wattages) -> None:
        self.wattages = wattages
        self._on_line = {link.id: line_amplifiers(link, wattages.span_km) for link in links}
        #: How many carriers are on each link, start at each node, and end at each node.
        self._lit, self._starts, self._ends = Counter[str](), Counter[str](), Counter[str]()
        self._amplifiers = self._carriers = self._bypasses = self._circuit_hops = self._clients = 0
        #: The units of the circuits that start here, and of all that are here.
        self.units = self.carried = 0

    def count_carrier(self, path: Path, change: int) -> None:
        """`change` is 1 as it is lit, and -1 as it goes dark."""
        self._carriers += change
        self._bypasses += change * (len(path.links) - 1)
        users = [(self._lit, link, self._on_line[link]) for link in path.links]
        users += [(self._starts, path.nodes[0], 1), (self._ends, path.nodes[-1], 1)]
        for counts, place, amplifiers in users:
            before = counts[place]
            counts[place] += change
            self._amplifiers += amplifiers * (bool(counts[place]) - bool(before))

    def count_circuit(self, hops: int, units: int, clients: tuple[bool, bool], change: int) -> None:
        """`clients` says whether its source is here, and whether its target is."""
        self._circuit_hops += change * hops
        self._clients += change * sum(clients)
        self.units += change * units * clients[0]
        self.carried += change * units

    def breakdown(self) -> dict[str, float]:
        wattages = self.wattages
        return {
            "amplifiers": wattages.amplifier * self._amplifiers,
            "transceivers": 2 * self._carriers * wattages.transceiver,
            "grooming_ports": 2 * self._carriers * wattages.grooming_port,
            "aggregation_ports": self._clients * wattages.aggregation_port,
        }

    def consumed(self) -> float:
        return sum(self.breakdown().values())

    def saved(self) -> float:
        """The router ports and transceivers that going hop by hop would have taken."""
        return (
            2 * self.wattages.router_port * self._circuit_hops + self.carrier_watts * self._bypasses
        )

    @property
    def carrier_watts(self) -> float:
        return 2 * (self.wattages.transceiver + self.wattages.grooming_port)

    def watts_to_light(self, link: str) -> float:
        return 0 if self._lit[link] else self.wattages.amplifier * self._on_line[link]

    def watts_to_start(self, node: str) -> float:
        return self.carrier_watts + (0 if self._starts[node] else self.wattages.amplifier)

    def watts_to_end(self, node: str) -> float:
        return 0 if self._ends[node] else self.wattages.amplifier


@dataclass(frozen=True, slots=True)
class Power:
    """A network's power. `consumed`, `saved` and `ratio` are the paper's, of the domains alone."""

    domains: Mapping[str, Equipment]
    trunks: Equipment

    @property
    def consumed(self) -> float:
        return sum(domain.consumed() for domain in self.domains.values())

    @property
    def saved(self) -> float:
        return sum(domain.saved() for domain in self.domains.values())

    @property
    def ratio(self) -> float:
        return _quotient(self.consumed, self.saved)

    @property
    def watts(self) -> float:
        return self.consumed + self.trunks.consumed()

    @property
    def watts_per_unit(self) -> float:
        return _quotient(self.watts, sum(domain.units for domain in self.domains.values()))

    def document(self) -> Json:
        parts = [part.breakdown() for part in (*self.domains.values(), self.trunks)]
        return {
            "consumed": self.consumed,
            "saved": self.saved,
            "ratio": self.ratio,
            "watts": self.watts,
            "watts_per_unit": self.watts_per_unit,
            "equipment": {kind: sum(part[kind] for part in parts) for kind in parts[0]},
            "domains": {name: _domain(domain) for name, domain in self.domains.items()},
            "between_domains": {"watts": self.trunks.consumed(), "equipment": parts[-1]},
        }


def _domain(domain: Equipment) -> Json:
    consumed, saved = domain.consumed(), domain.saved()
    return {
        "consumed": consumed,
        "saved": saved,
        "ratio": _quotient(consumed, saved),
        "watts_per_unit": _quotient(consumed, domain.carried),
        "equipment": domain.breakdown(),
    }


def _quotient(watts: float, by: float) -> float:
    """0 where there is nothing to divide by, as in an idle network."""
    return watts / by if by else 0.0
