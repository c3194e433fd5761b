"""Carries the parent's lightpaths over to a network that has changed, as a discovered one does.

A global cycle that has rings stays as it is, with its labels, so its lightpaths lose no frame. The
other trunks are laid out afresh. A lightpath is dropped only if a gate or a trunk that it relies on
has gone, which a domain allows only once it has lost its own part of it.
"""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

from ..errors import Blocked
from ..protocol.messages import AbstractTopology, Reattach, Reattachment
from ..resources.rings import RingsRecord
from ..resources.spectrum import Stuck
from ..schemes.options import Options
from .attempt import SetupAttempt
from .children import DomainClient
from .crankback import Crankback
from .parent import Parent
from .protection import protection_for
from .records import GlobalCycleLayout, LightpathRecord, ParentRecord, ParentTopology
from .transaction import Transaction
from .virtual_topology import VirtualTopology


def relearnt(
    parent: Parent, domains: Sequence[AbstractTopology], options: Options
) -> ParentTopology:
    """The parent topology for these abstract topologies, with the cycles that are in use kept."""
    topology = VirtualTopology(domains)
    kept = [
        cycle.layout
        for cycle in parent.resources.cycles.values()
        if cycle.rings.copies and _is_intact(cycle.layout, parent.topology, topology)
    ]
    layouts, protected = list(kept), {trunk for layout in kept for trunk in layout.protected}
    for layout in protection_for(topology).lay_out(topology, options):
        if others := tuple(trunk for trunk in layout.protected if trunk not in protected):
            layouts.append(replace(layout, protected=others))
    return ParentTopology(tuple(domains), tuple(layouts))


def outdated(parent: Parent, new: ParentTopology, records: Mapping[str, ParentRecord]) -> list[str]:
    """The keys of those of the parent's records that the new topology has no place for."""
    topology = VirtualTopology(new.abstract_topologies)
    cycles = {
        name for name, cycle in parent.resources.cycles.items() if cycle.layout in new.layouts
    }

    def fits(lightpath: LightpathRecord) -> bool:
        spare = (spare for backup in lightpath.backups for spare in backup.on_trunks)
        trunks = *lightpath.route.trunks, *(each.path.links[0] for each in spare)
        has_trunks = all(_is_same(trunk, parent.topology, topology) for trunk in trunks)
        return has_trunks and all(share.cycle in cycles for share in lightpath.cycle_shares)

    keys = [k for k, rings in records.items() if isinstance(rings, RingsRecord) and k not in cycles]
    lightpaths = {key: each for key, each in records.items() if isinstance(each, LightpathRecord)}
    lost = [lightpath for lightpath in lightpaths.values() if not fits(lightpath)]
    # A circuit goes with any of its carriers, and a restoration path with its lightpath.
    channels = {channel for lightpath in lost for channel in lightpath.own_channels()}
    ids = {lightpath.id for lightpath in lost if not lightpath.is_restoration}
    for key, lightpath in lightpaths.items():
        if not fits(lightpath) or lightpath.id in ids or channels.intersection(lightpath.channels):
            keys.append(key)
    return keys


def protect_former_bridges(parent: Parent) -> None:
    """Give a detour to each trunk that was a bridge when a lightpath took it, and is none now."""
    if not parent.protection.protects:
        return
    for lightpath in parent.lightpaths.by_id.values():
        # In a segment that an end-to-end backup protects, an attachment means something else.
        if not lightpath.own_channels() or any(each.end_to_end for each in lightpath.backups):
            continue
        protected = {share.link for share in lightpath.cycle_shares}
        protected.update(lightpath.route.trunks[backup.first] for backup in lightpath.backups)
        for at, trunk in enumerate(lightpath.route.trunks):
            if trunk not in protected and trunk not in parent.topology.zones.bridges:
                with suppress(Stuck, Blocked):  # The plan goes on showing it as unprotected.
                    _add_detour(parent, lightpath, at)


def _add_detour(parent: Parent, lightpath: LightpathRecord, at: int) -> None:
    """Protect one trunk of a lightpath that carries traffic, or raise and leave it as it was."""
    children, backups, trunk = (
        parent.children,
        parent.protection.backups,
        lightpath.route.trunks[at],
    )
    # The new backup is gathered on a blank copy, which can be given back by itself.
    blank = replace(lightpath, channels=[], cycle_shares=[], backups=[])
    attempt = SetupAttempt(blank, parent.topology.service, Crankback(without_rings=True))
    transaction = Transaction(children)
    try:
        backups.add_detour(attempt, at, backups.trunk_risks(attempt, trunk))
        for reply in transaction.reserve(attempt.orders).values():
            if reply.refusal:
                raise Blocked(reply.refusal.reason)
        children.require_in_sync(attempt.orders)
        transaction.commit()
        # Before it is stored, as no resync would attach it. If the parent dies in between, its
        # resync releases the backup, and an attachment to nothing has no effect.
        for hop, attachment in ((at, attempt.at_exit[at]), (at + 1, attempt.at_entry[at + 1])):
            change = Reattachment(lightpath.segment_key(hop), trunk, (attachment,))
            message = Reattach(children.next_sequence(), (change,))
            children.send_each(DomainClient.reattach, {blank.route.loose_hops[hop].domain: message})
        children.require_in_sync(attempt.orders)
    except (Stuck, Blocked):
        transaction.undo()
        parent.resources.undo(attempt)
        raise
    lightpath.backups += blank.backups
    parent.lightpaths.write({lightpath.store_key: lightpath})


def _is_intact(layout: GlobalCycleLayout, old: VirtualTopology, new: VirtualTopology) -> bool:
    """Whether a cycle's gates are in the zones where they were, and its trunks are all there."""
    trunks = [link for link in (*layout.links, *layout.protected) if link in old.trunks]
    has_gates = all(new.zone_of.get(gate) == old.zone_of[gate] for gate in layout.nodes)
    return has_gates and all(_is_same(trunk, old, new) for trunk in trunks)


def _is_same(trunk: str, old: VirtualTopology, new: VirtualTopology) -> bool:
    return trunk in new.trunks and new.trunks[trunk] == old.trunks[trunk]
