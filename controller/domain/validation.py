"""Checks on orders that came over the wire. In memory they are skipped, for speed."""

from collections.abc import Collection, Iterable, Mapping

from ..errors import BadInput
from ..model.channels import Channel
from ..protocol.messages import (
    Attachment,
    BackupSegmentOrder,
    Order,
    Reattachment,
    SegmentOrder,
    SegmentProtection,
)
from ..resources.shared_spare import LABELS
from ..rules.cross_connects import LabelledChannel
from ..schemes.registry import GROOMING
from .domain import Domain
from .holdings import Segment


def validate_orders(domain: Domain, orders: Iterable[Order]) -> None:
    lifted = [domain.abstraction.lift(order) for order in orders]
    segments = [order for order in lifted if isinstance(order, SegmentOrder)]
    rides = [order for order in lifted if isinstance(order, BackupSegmentOrder)]
    rides += [segment.backup for segment in segments if segment.backup]
    validate_keys(domain, [segment.key for segment in segments] + [ride.key for ride in rides])
    for ride in rides:
        _vet_ride(domain, ride)
    known = domain.rides() | {ride.key: ride for ride in rides}
    for segment in segments:
        _vet_segment(domain, segment, known)


def validate_keys(domain: Domain, keys: Collection[str]) -> None:
    """The parent may neither touch the domain's own records, nor learn which there are."""
    _require(len(set(keys)) == len(keys), "two orders share a key")
    _require(not any(domain.is_reserved_name(key) for key in keys), "a key is the domain's own")


def validate_reattachments(domain: Domain, reattachments: Iterable[Reattachment]) -> None:
    rides = domain.rides()
    for key, trunk, attachments in reattachments:
        if isinstance(segment := domain.held.get(key), Segment):
            for end in (segment.order.entry, segment.order.exit):
                if end.hop and end.hop.link == domain.abstraction.link(trunk):
                    _vet_taps(end.node, [tap for tap in attachments if tap.ride in rides], rides)


def _vet_ride(domain: Domain, ride: BackupSegmentOrder) -> None:
    _require(ride.gates and ride.risks, "a ride needs a gate and a risk")
    _in_one_zone(domain, ride.gates)
    for mark, gate in ((ride.entry, ride.gates[0]), (ride.exit, ride.gates[-1])):
        _on_trunk(domain, gate, mark)
        _require(not mark or 0 <= mark.label <= LABELS, "a label is out of range")
    _require(all(0 <= bits <= 0xFFF for bits in ride.block or ()), "a block is out of range")
    _require(not ride.block or (ride.entry and ride.exit), "a ring's ride needs both its trunks")


def _vet_segment(
    domain: Domain, segment: SegmentOrder, rides: Mapping[str, BackupSegmentOrder]
) -> None:
    ends = segment.entry, segment.exit
    _in_one_zone(
        domain, [*(end.node for end in ends), *(segment.backup.gates if segment.backup else ())]
    )
    _require(ends[0].node != ends[1].node or ends[0].hop != ends[1].hop, "a segment goes nowhere")
    _require(segment.vlan is None or 1 <= segment.vlan <= LABELS, "a VLAN id is out of range")
    _require(not segment.backup or len(segment.backup.gates) <= 2, "a backup has too many gates")
    grooms = domain.scheme_name in GROOMING
    _require(grooms == (segment.carrier != bool(segment.units)), "it does not suit the scheme")
    _require(0 <= segment.units <= domain.part.units, "its units do not fit a wavelength")
    _require(not segment.carrier or ends[0].node == ends[1].node, "a carrier enters the domain")
    for end in ends:
        _on_trunk(domain, end.node, end.hop)
        _vet_taps(end.node, end.attachments, rides)
        if not end.hop:
            needs_backup = segment.cover is SegmentProtection.END_TO_END
            _require(bool(end.attachments) == needs_backup, "a client's end has the wrong taps")


def _vet_taps(
    node: str, attachments: Iterable[Attachment], rides: Mapping[str, BackupSegmentOrder]
) -> None:
    for tap in attachments:
        _require(tap.ride in rides, "a tap names an unknown ride")
        ride = rides[tap.ride]
        _require(tap.gate >= 0 and ride.gates[tap.gate :][:1] == (node,), "a tap is off its ride")
        last, beyond = (len(ride.gates) - 1, ride.exit) if tap.onward else (0, ride.entry)
        _require(tap.gate != last or beyond, "a tap leads nowhere")
        _require(0 <= tap.label <= LABELS, "a label is out of range")


def _in_one_zone(domain: Domain, nodes: Iterable[str]) -> None:
    zones = {domain.abstraction.zone_of.get(node) for node in nodes}
    _require(len(zones) == 1 and None not in zones, "its nodes are not all in one zone")


def _on_trunk(domain: Domain, node: str, hop: Channel | LabelledChannel | None) -> None:
    if hop:
        links = (
            (*domain.part.outward, *domain.part.links)
            if hop.link in domain.abstraction.trunks
            else ()
        )
        trunk = next((link for link in links if link.id == hop.link and node in link.ends), None)
        _require(trunk and 1 <= hop.wavelength <= trunk.wavelengths, "no trunk has that channel")


def _require(holds: object, complaint: str) -> None:
    if not holds:
        raise BadInput(f"the order is unsound: {complaint}")
