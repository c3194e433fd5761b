"""The parent: it routes between domains, and knows none of them from inside.

A lightpath exists once the parent has stored it, which it does after every domain has committed,
and stops existing when the parent deletes it, which it does before any domain releases. So after a
crash the store is the truth, and settling each domain against it undoes whatever was half done.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial

from controller.capacity.rings import RingsRecord, Slot
from controller.errors import BadInput, Blocked, HaloError, Infeasible, unknown
from controller.hierarchy.backbone import Backbone
from controller.hierarchy.children import Children
from controller.hierarchy.draft import Draft, Kind, Lightpath
from controller.hierarchy.global_cycle import GlobalCycle, Layout, lay_out
from controller.hierarchy.messages import (
    Health,
    Keys,
    Outline,
    Request,
    Reserve,
    Retap,
    Retaps,
    Settle,
)
from controller.hierarchy.outages import Outages
from controller.hierarchy.policies import router_for
from controller.hierarchy.requests import check, same_as_before
from controller.hierarchy.routing import LooseRoute
from controller.hierarchy.setup import Setup
from controller.hierarchy.virtual import VirtualTopology
from controller.schemes.base import Trunks
from controller.schemes.options import Options

#: Each start of the parent begins a new run of tickets, above any that an earlier one sent.
TICKETS_PER_START = 10**12
_ATLAS, _SERIALS = "atlas", "serials"


@dataclass(frozen=True, slots=True)
class Atlas:
    """What the parent learns once. It is stored, so that it can start with a domain away."""

    outlines: tuple[Outline, ...]
    layouts: tuple[Layout, ...]


@dataclass(slots=True)
class Serials:
    starts: int = 0
    lightpaths: int = 0
    carriers: int = 0


ParentRecord = Atlas | Serials | Lightpath | RingsRecord


def survey(children: Children, options: Options) -> Atlas:
    """Ask every domain for its outline, and find the global cycles. All must answer."""
    outlines = tuple(child.outline() for child in children.by_name.values())
    topology = VirtualTopology(outlines)
    layouts = lay_out(topology, options.max_hops) if topology.guard is Trunks.CYCLE else []
    return Atlas(outlines, tuple(layouts))


class Parent:
    """Not safe to call from two threads at once."""

    def __init__(self, children: Children, atlas: Atlas, options: Options) -> None:
        self.children, self.atlas, self.options = children, atlas, options
        self.topology = VirtualTopology(atlas.outlines)
        self.backbone = Backbone(self.topology, atlas.layouts, options)
        self.setup = Setup(self.backbone, children, router_for(options))
        self.lightpaths: dict[str, Lightpath] = {}
        #: By the id of the lightpath that each stands in for.
        self.stand_ins: dict[str, Lightpath] = {}
        #: Stores each record, or deletes it where None. After an error, make the parent anew.
        self.store: Callable[[Mapping[str, ParentRecord | None]], None] | None = None
        #: Whether any lightpath was down at the last `restore`.
        self.knows_of_outages = False
        self._serials = Serials()
        self._by_key: dict[str, Lightpath] = {}

    def connect(self, request: Request, route: LooseRoute | None = None) -> str:
        """Set up a lightpath, on this loose route if it fits, and return its id."""
        check(request)
        earlier = self._by_key.get(request.key) if request.key else None
        if earlier and same_as_before(request, earlier.request):
            return earlier.id
        if self.children.unsettled:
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
        if name in self.stand_ins:
            self._drop(self.stand_ins[name])
        self._drop(self.lightpaths[name])
        self._shrink()

    def recover(self, domains: Iterable[str] | None = None) -> None:
        """Bring domains that are out of step back to what the store says, if they answer."""
        unsettled = self.children.unsettled
        for domain in [d for d in dict.fromkeys(domains or unsettled) if d in unsettled]:
            message = self._wanted_of(domain)
            del unsettled[domain]
            missing = set(self.children.ask(domain, "settle", message) or ())
            self.children.forget_offer(domain)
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
        settled = [domain for domain in children.by_name if domain not in children.unsettled]
        reports: list[Health] = [children.ask(domain, "health") or Health() for domain in settled]
        outages = Outages(reports, self.backbone)
        self.backbone.ledger.darken(outages.trunks)
        for domain in settled:
            children.forget_offer(domain)
        if not self.options.restores(protected=self.topology.guard is not Trunks.NONE):
            return
        plain = (path for path in self.lightpaths.values() if path.kind is Kind.LIGHTPATH)
        down = {path.id: path for path in plain if outages.is_down(path)}
        self.knows_of_outages = bool(down)
        for name, stand_in in list(self.stand_ins.items()):
            healed = name not in down and not children.unsettled
            if healed or name not in self.lightpaths or outages.is_down(stand_in):
                self._drop(stand_in)
        for name, lightpath in down.items():
            if name not in self.stand_ins:
                with suppress(Blocked):
                    self._keep(self.setup.run(name, lightpath.request, stand_in=True))

    def resume(self, records: Mapping[str, ParentRecord]) -> None:
        """Take in what was stored, and distrust every domain until it is settled."""
        for key, record in records.items():
            if isinstance(record, Serials):
                self._serials = record
            elif isinstance(record, RingsRecord):
                for wavelengths in record.copies:
                    self.backbone.cycles[key].rings.grow(wavelengths)
        paths = [record for record in records.values() if isinstance(record, Lightpath)]
        for lightpath in sorted(paths, key=lambda lightpath: int(lightpath.stem)):
            self.backbone.adopt(lightpath)
            self._index(lightpath)
        self._serials.starts += 1
        self.children.last_ticket = self._serials.starts * TICKETS_PER_START
        self._store({_ATLAS: self.atlas})
        for domain in self.children.by_name:
            self.children.unsettled[domain] = f"domain {domain} has not answered yet"

    def services(self) -> dict[str, Lightpath]:
        """What clients have asked for, by id."""
        return self.lightpaths

    def _set_up(self, name: str, request: Request, route: LooseRoute | None) -> Draft:
        return self.setup.run(name, request, first=route)

    def _may_group(self, requests: Sequence[Request]) -> bool:
        keys = [request.key for request in requests if request.key]
        are_new = len(set(keys).difference(self._by_key)) == len(keys)
        return len(requests) > 1 and are_new and not self.children.unsettled

    def _connect_as_one(self, requests: Sequence[Request]) -> list[str | HaloError] | None:
        """None, with nothing held, if a domain fails on the way."""
        drafts: list[Draft] = []

        def reserve(request: Request) -> str:
            check(request)
            name = str(self._serials.lightpaths + len(drafts) + 1)
            drafts.append(self._set_up(name, request, None))
            return name

        self.setup.pending = []
        outcomes = [_outcome(partial(reserve, request)) for request in requests]
        if not self.setup.commit_pending():
            for draft in reversed(drafts):
                self.backbone.discard(draft)
            return None
        self._serials.lightpaths += len(drafts)
        self._keep(*drafts)
        return outcomes

    def _all(self) -> list[Lightpath]:
        return [*self.lightpaths.values(), *self.stand_ins.values()]

    def _index(self, lightpath: Lightpath) -> None:
        (self.stand_ins if lightpath.stand_in else self.lightpaths)[lightpath.id] = lightpath
        if lightpath.request.key and not lightpath.stand_in:
            self._by_key[lightpath.request.key] = lightpath

    def _keep(self, *drafts: Draft) -> None:
        for draft in drafts:
            self._index(draft.lightpath)
        if self.store:
            grown = dict.fromkeys(name for draft in drafts for name in draft.grown)
            rings = {name: self.backbone.cycles[name].rings.record() for name in grown}
            self._store({**{_row(draft.lightpath): draft.lightpath for draft in drafts}, **rings})

    def _drop(self, lightpath: Lightpath) -> None:
        del (self.stand_ins if lightpath.stand_in else self.lightpaths)[lightpath.id]
        if lightpath.request.key and not lightpath.stand_in:
            del self._by_key[lightpath.request.key]
        if self.store:
            self._store({_row(lightpath): None})
        self.setup.abandon(lightpath.holdings())
        self.backbone.cancel(lightpath)

    def _store(self, records: Mapping[str, ParentRecord | None]) -> None:
        if self.store:
            self.store({_SERIALS: self._serials, **records})

    def _shrink(self) -> None:
        """Give up each global cycle's last rings, where their slots fit in the others."""
        for cycle in self.backbone.cycles.values():
            rings = cycle.rings
            while rings.may_shrink and rings.last_is_surplus():
                if not all(self._move(cycle, slot, position) for slot, position in rings.moves()):
                    break
                rings.drop_last()
                self._store({cycle.name: rings.record()})
                self.setup.abandon(cycle.rides(len(rings.copies)))
            else:
                rings.may_shrink = False

    def _move(self, cycle: GlobalCycle, slot: Slot, position: int) -> bool:
        """Make before break: both ends take light from the new slot before either sends by it."""
        lightpath, old = self.lightpaths[slot.owner], slot.position

        def retap(*positions: int) -> bool:
            ends: dict[str, list[Retap]] = {}
            for domain, one in _retaps(cycle, lightpath, slot.link, positions):
                ends.setdefault(domain, []).append(one)
            ticket = self.children.ticket
            self.children.tell("retap", {d: Retaps(ticket(), tuple(r)) for d, r in ends.items()})
            return self.children.unsettled.keys().isdisjoint(ends)

        if not retap(old, position):
            retap(old)
            return False
        cycle.rings.move(slot, position)
        self._store({_row(lightpath): lightpath})
        retap(position, old)
        retap(position)
        return True

    def _replace_rides(self, domain: str, missing: set[str]) -> None:
        """A domain that lost its store has broken the rings of lightpaths that never enter it."""
        children, cycles = self.children, self.backbone.cycles.values()
        rings = (cycle.orders(ring) for cycle in cycles for ring in range(len(cycle.rings.copies)))
        lost = {ride.key: ride for ring in rings for _, ride in ring if ride.key in missing}
        if not lost:
            return
        receipt = children.ask(domain, "reserve", Reserve(children.ticket(), tuple(lost.values())))
        if receipt and receipt.refusal:
            children.unsettled[domain] = f"domain {domain} has no room for its part of a ring"
        elif receipt:
            children.ask(domain, "commit", Keys(children.ticket(), tuple(lost)))

    def _wanted_of(self, domain: str) -> Settle:
        cycles, keys, retaps = self.backbone.cycles, [], []
        for cycle in cycles.values():
            keys += [key for ring in range(len(cycle.rings.copies)) for key in cycle.rides(ring)]
        for lightpath in self._all():
            keys += lightpath.holdings()
            for slot in lightpath.slots:
                retaps += _retaps(cycles[slot.cycle], lightpath, slot.link, [slot.position])
        return Settle(
            self.children.ticket(),
            tuple(key for owner, key in keys if owner == domain),
            tuple(retap for owner, retap in retaps if owner == domain),
        )


def _outcome(connect: Callable[[], str]) -> str | HaloError:
    try:
        return connect()
    except (BadInput, Infeasible) as refusal:
        return refusal


def _row(lightpath: Lightpath) -> str:
    return f"{lightpath.kind} {lightpath.id}"


def _retaps(
    cycle: GlobalCycle, lightpath: Lightpath, trunk: str, positions: Iterable[int]
) -> list[tuple[str, Retap]]:
    """What tells the domain at each end of a trunk to tap these slots."""
    at, stays = lightpath.route.trunks.index(trunk), lightpath.route.stays
    return [
        (
            stays[stay].domain,
            Retap(
                lightpath.segment_key(stay),
                trunk,
                tuple(cycle.tap(trunk, position, gate) for position in positions),
            ),
        )
        for stay, gate in ((at, stays[at].exit), (at + 1, stays[at + 1].entry))
    ]
