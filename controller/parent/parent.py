"""The parent: it routes between domains, and knows none of them from inside.

A lightpath exists once the parent has stored it, which it does after every domain has committed,
and stops existing when the parent deletes it, which it does before any domain releases. So after a
crash the store is the truth, and settling each domain against it undoes whatever was half done.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial

from ..errors import BadInput, Blocked, HaloError, Infeasible, unknown
from ..model.service import TrunkProtection
from ..protocol.messages import (
    AbstractTopology,
    FailureReport,
    OrderKeys,
    Reattach,
    Reattachment,
    Request,
    Reserve,
    Resync,
)
from ..protocol.requests import check, same_as_before
from ..resources.rings import CycleShare, RingsRecord
from ..schemes.options import Options
from .attempt import LightpathKind, LightpathRecord, SetupAttempt
from .children import Children
from .global_rings import GlobalCycle, GlobalCycleLayout, lay_out
from .outages import Outages
from .policies import router_for
from .resources import InterDomainResources
from .routing import LooseRoute
from .setup import Setup
from .virtual_topology import VirtualTopology

#: Each start of the parent begins a new run of tickets, above any that an earlier one sent.
SEQUENCES_PER_START = 10**12
_ATLAS, _SERIALS = "atlas", "serials"


@dataclass(frozen=True, slots=True)
class ParentTopology:
    """What the parent learns once. It is stored, so that it can start with a domain away."""

    abstract_topologies: tuple[AbstractTopology, ...]
    layouts: tuple[GlobalCycleLayout, ...]


@dataclass(slots=True)
class ParentCounters:
    starts: int = 0
    lightpaths: int = 0
    carriers: int = 0


ParentRecord = ParentTopology | ParentCounters | LightpathRecord | RingsRecord


def learn_topology(children: Children, options: Options) -> ParentTopology:
    """Ask every domain for its outline, and find the global cycles. All must answer."""
    abstract_topologies = tuple(child.abstract_topology() for child in children.by_name.values())
    topology = VirtualTopology(abstract_topologies)
    layouts = lay_out(topology, options.max_hops) if topology.guard is TrunkProtection.CYCLE else []
    return ParentTopology(abstract_topologies, tuple(layouts))


class Parent:
    """Not safe to call from two threads at once."""

    def __init__(
        self, children: Children, parent_topology: ParentTopology, options: Options
    ) -> None:
        self.children, self.parent_topology, self.options = children, parent_topology, options
        self.topology = VirtualTopology(parent_topology.abstract_topologies)
        self.resources = InterDomainResources(self.topology, parent_topology.layouts, options)
        self.setup = Setup(self.resources, children, router_for(options))
        self.lightpaths: dict[str, LightpathRecord] = {}
        #: By the id of the lightpath that each stands in for.
        self.restorations: dict[str, LightpathRecord] = {}
        #: Stores each record, or deletes it where None. After an error, make the parent anew.
        self.store: Callable[[Mapping[str, ParentRecord | None]], None] | None = None
        #: Whether any lightpath was down at the last `restore`.
        self.knows_of_outages = False
        self._serials = ParentCounters()
        self._by_key: dict[str, LightpathRecord] = {}

    def connect(self, request: Request, route: LooseRoute | None = None) -> str:
        """Set up a lightpath, on this loose route if it fits, and return its id."""
        check(request)
        earlier = self._by_key.get(request.key) if request.key else None
        if earlier and same_as_before(request, earlier.request):
            return earlier.id
        if self.children.out_of_sync:
            self.recover(self.children.locate(n).domain for n in (request.source, request.target))
        draft = self._set_up(str(self._serials.lightpaths + 1), request, route)
        self._serials.lightpaths += 1
        self._keep(draft)
        return draft.lightpath.id

    def connect_together(self, requests: Sequence[Request]) -> Iterable[str | HaloError]:
        """As `connect` on each in turn, but with one commit at each domain and one write here.

        Each outcome is stored by the time that it is given.
        """
        outcomes = self._connect_as_one(requests) if self._may_group(requests) else None
        return outcomes or (_outcome(partial(self.connect, request)) for request in requests)

    def disconnect(self, name: str) -> None:
        if name not in self.lightpaths:
            raise unknown("lightpath", name, self.lightpaths)
        if name in self.restorations:
            self._drop(self.restorations[name])
        self._drop(self.lightpaths[name])
        self._shrink()

    def recover(self, domains: Iterable[str] | None = None) -> None:
        """Bring domains that are out of step back to what the store says, if they answer."""
        out_of_sync = self.children.out_of_sync
        for domain in [d for d in dict.fromkeys(domains or out_of_sync) if d in out_of_sync]:
            message = self._wanted_of(domain)
            del out_of_sync[domain]
            missing = set(self.children.ask(domain, "resync", message) or ())
            self.children.forget_costs(domain)
            for lightpath in self._all() if missing else ():
                # A domain may release a lightpath that lies wholly within it.
                if not missing.isdisjoint(key for _, key in lightpath.holdings()):
                    self._drop(lightpath)
            if missing:
                self._replace_rides(domain, missing)
        self._shrink()

    def restore(self) -> None:
        """Learn of cuts. Give each lightpath that is down a stand-in, and drop those of no use."""
        children = self.children
        settled = [domain for domain in children.by_name if domain not in children.out_of_sync]
        reports: list[FailureReport] = [
            children.ask(domain, "failure_report") or FailureReport() for domain in settled
        ]
        outages = Outages(reports, self.resources)
        self.resources.spectrum.set_failed(outages.trunks)
        for domain in settled:
            children.forget_costs(domain)
        if not self.options.restores(protected=self.topology.guard is not TrunkProtection.NONE):
            return
        plain = (path for path in self.lightpaths.values() if path.kind is LightpathKind.LIGHTPATH)
        down = {path.id: path for path in plain if outages.is_down(path)}
        self.knows_of_outages = bool(down)
        for name, restoration in list(self.restorations.items()):
            healed = name not in down and not children.out_of_sync
            if healed or name not in self.lightpaths or outages.is_down(restoration):
                self._drop(restoration)
        for name, lightpath in down.items():
            if name not in self.restorations:
                with suppress(Blocked):
                    self._keep(self.setup.run(name, lightpath.request, restoration=True))

    def resume(self, records: Mapping[str, ParentRecord]) -> None:
        """Take in what was stored, and distrust every domain until it is settled."""
        for key, record in records.items():
            if isinstance(record, ParentCounters):
                self._serials = record
            elif isinstance(record, RingsRecord):
                for wavelengths in record.copies:
                    self.resources.cycles[key].rings.grow(wavelengths)
        paths = [record for record in records.values() if isinstance(record, LightpathRecord)]
        for lightpath in sorted(paths, key=lambda lightpath: int(lightpath.stem)):
            self.resources.adopt(lightpath)
            self._index(lightpath)
        self._serials.starts += 1
        self.children.last_sequence = self._serials.starts * SEQUENCES_PER_START
        self._store({_ATLAS: self.parent_topology})
        for domain in self.children.by_name:
            self.children.out_of_sync[domain] = f"domain {domain} has not answered yet"

    def services(self) -> dict[str, LightpathRecord]:
        """What clients have asked for, by id."""
        return self.lightpaths

    def _set_up(self, name: str, request: Request, route: LooseRoute | None) -> SetupAttempt:
        return self.setup.run(name, request, first=route)

    def _may_group(self, requests: Sequence[Request]) -> bool:
        keys = [request.key for request in requests if request.key]
        are_new = len(set(keys).difference(self._by_key)) == len(keys)
        return len(requests) > 1 and are_new and not self.children.out_of_sync

    def _connect_as_one(self, requests: Sequence[Request]) -> list[str | HaloError] | None:
        """None, with nothing held, if a domain fails on the way."""
        drafts: list[SetupAttempt] = []

        def reserve(request: Request) -> str:
            check(request)
            name = str(self._serials.lightpaths + len(drafts) + 1)
            drafts.append(self._set_up(name, request, None))
            return name

        self.setup.pending = []
        outcomes = [_outcome(partial(reserve, request)) for request in requests]
        if not self.setup.commit_pending():
            for draft in reversed(drafts):
                self.resources.discard(draft)
            return None
        self._serials.lightpaths += len(drafts)
        self._keep(*drafts)
        return outcomes

    def _all(self) -> list[LightpathRecord]:
        return [*self.lightpaths.values(), *self.restorations.values()]

    def _index(self, lightpath: LightpathRecord) -> None:
        (self.restorations if lightpath.restoration else self.lightpaths)[lightpath.id] = lightpath
        if lightpath.request.key and not lightpath.restoration:
            self._by_key[lightpath.request.key] = lightpath

    def _keep(self, *drafts: SetupAttempt) -> None:
        for draft in drafts:
            self._index(draft.lightpath)
        if self.store:
            grown = dict.fromkeys(name for draft in drafts for name in draft.grown)
            rings = {name: self.resources.cycles[name].rings.record() for name in grown}
            self._store({**{_row(draft.lightpath): draft.lightpath for draft in drafts}, **rings})

    def _drop(self, lightpath: LightpathRecord) -> None:
        del (self.restorations if lightpath.restoration else self.lightpaths)[lightpath.id]
        if lightpath.request.key and not lightpath.restoration:
            del self._by_key[lightpath.request.key]
        if self.store:
            self._store({_row(lightpath): None})
        self.setup.abandon(lightpath.holdings())
        self.resources.cancel(lightpath)

    def _store(self, records: Mapping[str, ParentRecord | None]) -> None:
        if self.store:
            self.store({_SERIALS: self._serials, **records})

    def _shrink(self) -> None:
        """Give up each global cycle's last rings, where their slots fit in the others."""
        for cycle in self.resources.cycles.values():
            rings = cycle.rings
            while rings.may_shrink and rings.last_is_surplus():
                if not all(self._move(cycle, slot, position) for slot, position in rings.moves()):
                    break
                rings.drop_last()
                self._store({cycle.name: rings.record()})
                self.setup.abandon(cycle.rides(len(rings.copies)))
            else:
                rings.may_shrink = False

    def _move(self, cycle: GlobalCycle, slot: CycleShare, position: int) -> bool:
        """Make before break: both ends take light from the new slot before either sends by it."""
        lightpath, old = self.lightpaths[slot.owner], slot.position

        def reattach(*positions: int) -> bool:
            ends: dict[str, list[Reattachment]] = {}
            for domain, one in _retaps(cycle, lightpath, slot.link, positions):
                ends.setdefault(domain, []).append(one)
            sequence = self.children.sequence
            self.children.tell(
                "reattach", {d: Reattach(sequence(), tuple(r)) for d, r in ends.items()}
            )
            return self.children.out_of_sync.keys().isdisjoint(ends)

        if not reattach(old, position):
            reattach(old)
            return False
        cycle.rings.move(slot, position)
        self._store({_row(lightpath): lightpath})
        reattach(position, old)
        reattach(position)
        return True

    def _replace_rides(self, domain: str, missing: set[str]) -> None:
        """A domain that lost its store has broken the rings of lightpaths that never enter it."""
        children, cycles = self.children, self.resources.cycles.values()
        rings = (cycle.orders(ring) for cycle in cycles for ring in range(len(cycle.rings.copies)))
        lost = {ride.key: ride for ring in rings for _, ride in ring if ride.key in missing}
        if not lost:
            return
        receipt = children.ask(
            domain, "reserve", Reserve(children.sequence(), tuple(lost.values()))
        )
        if receipt and receipt.refusal:
            children.out_of_sync[domain] = f"domain {domain} has no room for its part of a ring"
        elif receipt:
            children.ask(domain, "commit", OrderKeys(children.sequence(), tuple(lost)))

    def _wanted_of(self, domain: str) -> Resync:
        cycles, keys, reattachments = self.resources.cycles, [], []
        for cycle in cycles.values():
            keys += [key for ring in range(len(cycle.rings.copies)) for key in cycle.rides(ring)]
        for lightpath in self._all():
            keys += lightpath.holdings()
            for slot in lightpath.slots:
                reattachments += _retaps(cycles[slot.cycle], lightpath, slot.link, [slot.position])
        return Resync(
            self.children.sequence(),
            tuple(key for owner, key in keys if owner == domain),
            tuple(reattach for owner, reattach in reattachments if owner == domain),
        )


def _outcome(connect: Callable[[], str]) -> str | HaloError:
    try:
        return connect()
    except (BadInput, Infeasible) as refusal:
        return refusal


def _row(lightpath: LightpathRecord) -> str:
    return f"{lightpath.kind} {lightpath.id}"


def _retaps(
    cycle: GlobalCycle, lightpath: LightpathRecord, trunk: str, positions: Iterable[int]
) -> list[tuple[str, Reattachment]]:
    """What tells the domain at each end of a trunk to tap these slots."""
    at, loose_hops = lightpath.route.trunks.index(trunk), lightpath.route.loose_hops
    return [
        (
            loose_hops[stay].domain,
            Reattachment(
                lightpath.segment_key(stay),
                trunk,
                tuple(cycle.tap(trunk, position, gate) for position in positions),
            ),
        )
        for stay, gate in ((at, loose_hops[at].exit), (at + 1, loose_hops[at + 1].entry))
    ]
