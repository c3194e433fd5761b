"""Checks on the parent's messages, for those that come over HTTP. In memory they are skipped.

The schema has checked each field's type. These check that an order makes sense in this domain, so
that no unsound record is stored: one whose rules cannot be compiled would stop every later start.
"""

from collections.abc import Collection, Iterable, Mapping

from ..errors import BadInput
from ..model.channels import Channel
from ..model.rates import MAX_GBPS
from ..protocol.clients import is_well_formed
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
from .domain import Domain
from .records import BackupSegment, Segment, is_private_key

_BackupOrders = Mapping[str, BackupSegmentOrder]


def validate_orders(domain: Domain, orders: Iterable[Order]) -> None:
    """Raise BadInput unless the orders of one `Reserve` are all sound."""
    translated = [domain.abstraction.translate(order) for order in orders]
    segments = [order for order in translated if isinstance(order, SegmentOrder)]
    backups = [order for order in translated if isinstance(order, BackupSegmentOrder)]
    backups += [segment.backup for segment in segments if segment.backup]
    validate_keys([order.key for order in segments] + [order.key for order in backups])
    for backup in backups:
        _check_backup_segment(domain, backup)
    known = _backup_orders(domain) | {backup.key: backup for backup in backups}
    for segment in segments:
        _check_segment(domain, segment, known)


def validate_keys(keys: Collection[str]) -> None:
    """The parent may neither touch the domain's own records, nor learn which there are."""
    _require(len(set(keys)) == len(keys), "two orders share a key")
    _require(not any(map(is_private_key, keys)), "a key is the domain's own")


def validate_reattachments(domain: Domain, reattachments: Iterable[Reattachment]) -> None:
    """Raise BadInput unless the new attachments fit. A resync may name what the domain has lost."""
    backups = _backup_orders(domain)
    for key, trunk, attachments in reattachments:
        segment = domain.lightpaths.held.get(key)
        if isinstance(segment, Segment):
            known = [each for each in attachments if each.backup_segment in backups]
            for end in (segment.order.entry, segment.order.exit):
                if end.channel and end.channel.link == domain.abstraction.link(trunk):
                    _check_attachments(end.node, known, backups)


def _backup_orders(domain: Domain) -> dict[str, BackupSegmentOrder]:
    """The orders of the backup segments that the domain has, reserved or committed."""
    holdings = domain.lightpaths.held | domain.lightpaths.reserved
    return {key: held.order for key, held in holdings.items() if isinstance(held, BackupSegment)}


def _check_backup_segment(domain: Domain, order: BackupSegmentOrder) -> None:
    _require(order.gates and order.risks, "a backup segment needs a gate and a risk")
    _check_one_zone(domain, order.gates)
    _check_rate(domain, order)
    for channel, gate in ((order.entry, order.gates[0]), (order.exit, order.gates[-1])):
        if channel:
            _check_on_trunk(domain, gate, channel)
            _require(0 <= channel.label <= LABELS, "a label is out of range")
    if order.block:
        _require(all(0 <= bits <= 0xFFF for bits in order.block), "a block is out of range")
        _require(order.entry and order.exit, "a ring's backup segment needs both its trunks")


def _check_segment(domain: Domain, order: SegmentOrder, backups: _BackupOrders) -> None:
    entry, exit = order.entry, order.exit
    backup_gates = order.backup.gates if order.backup else ()
    _check_one_zone(domain, [entry.node, exit.node, *backup_gates])
    _check_rate(domain, order)
    ports = [client.port for client in order.clients or ()]
    leads_somewhere = entry.node != exit.node or entry.channel != exit.channel
    _require(leads_somewhere or len(set(ports) - {None}) == 2, "a segment goes nowhere")
    if domain.abstraction.client_ports is None or order.carrier:
        _require(not order.clients, "it names clients, which this domain does not know")
    else:
        at_clients = [end.channel is None for end in (entry, exit)]
        _require([bool(port) for port in ports] == at_clients, "a client is not here")
        _require(all(map(is_well_formed, order.clients or ())), "a client's address is malformed")
    _require(order.vlan is None or 1 <= order.vlan <= LABELS, "a VLAN id is out of range")
    _require(len(backup_gates) <= 2, "a backup has too many gates")
    is_carrier_or_circuit = order.carrier != bool(order.units)
    _require(is_carrier_or_circuit == bool(domain.circuits), "it does not suit the scheme")
    _require(0 <= order.units <= domain.topology.units, "its units do not fit a wavelength")
    _require(not order.carrier or entry.node == exit.node, "a carrier enters the domain")
    for end in (entry, exit):
        if end.channel:
            _check_on_trunk(domain, end.node, end.channel)
        _check_attachments(end.node, end.attachments, backups)
        if not end.channel:
            needs_one = order.protection is SegmentProtection.END_TO_END
            _require(bool(end.attachments) == needs_one, "a client's end has the wrong attachments")


def _check_attachments(
    node: str, attachments: Iterable[Attachment], backups: _BackupOrders
) -> None:
    for key, gate, onward, label in attachments:
        _require(key in backups, "an attachment names an unknown backup segment")
        order = backups[key]
        is_there = 0 <= gate < len(order.gates) and order.gates[gate] == node
        _require(is_there, "an attachment is off its backup segment")
        last_gate, beyond = (len(order.gates) - 1, order.exit) if onward else (0, order.entry)
        _require(gate != last_gate or beyond, "an attachment leads nowhere")
        _require(0 <= label <= LABELS, "a label is out of range")


def _check_rate(domain: Domain, order: Order) -> None:
    if domain.scheme.options.grid == "fixed":
        _require(order.gbps is None, "it has a rate, which a fixed grid does not")
    else:
        _require(0 < (order.gbps or 0) <= MAX_GBPS, "it needs a rate")
        is_ring = isinstance(order, BackupSegmentOrder) and order.block
        _require(not is_ring, "a flexible grid has no rings")


def _check_one_zone(domain: Domain, nodes: Iterable[str]) -> None:
    zones = {domain.abstraction.zone_of.get(node) for node in nodes}
    _require(len(zones) == 1 and None not in zones, "its nodes are not all in one zone")


def _check_on_trunk(domain: Domain, node: str, channel: Channel | LabelledChannel) -> None:
    exists = channel.link in domain.abstraction.trunks and any(
        link.id == channel.link
        and node in link.ends
        and 1 <= channel.wavelength <= link.wavelengths - channel.width + 1
        for link in (*domain.topology.outward, *domain.topology.links)
    )
    is_flexible = domain.scheme.options.grid == "flex"
    has_width = channel.width == 1 or (is_flexible and channel.width > 1)
    _require(exists and has_width, "no trunk has that channel")


def _require(holds: object, complaint: str) -> None:
    if not holds:
        raise BadInput(f"the order is unsound: {complaint}")
