"""Orders that fit the schema but not the domain. Each is one change to a sound one."""

from dataclasses import replace

import pytest

from halo_sdn.controller.domain.validation import validate_orders
from halo_sdn.controller.errors import BadInput
from halo_sdn.controller.formats.load import load_network
from halo_sdn.controller.model.channels import Channel
from halo_sdn.controller.model.failures import cut_of
from halo_sdn.controller.planning.planner import Planner
from halo_sdn.controller.protocol.messages import (
    Attachment,
    BackupSegmentOrder,
    SegmentEnd,
    SegmentOrder,
)
from halo_sdn.controller.rules.cross_connects import LabelBlock, LabelledChannel, LabelSpace

DOMAIN = Planner(load_network("three-domains")).domains["A"]


def on(link, wavelength=16, label=4094):
    return LabelledChannel(link, wavelength, LabelSpace.BACKUP, label)


def leaving(channel=("A2-B1", 16), attachment=("backup", 0, True)):
    return SegmentEnd("A2", Channel(*channel), (Attachment(*attachment),))


BACKUP = BackupSegmentOrder("backup", ("A2", "A4"), None, on("A4-C1"), (cut_of("A2-B1"),))
SEGMENT = SegmentOrder("segment", "1", SegmentEnd("A1"), leaving(), vlan=4094)
RING = {"entry": on("A2-B1"), "block": LabelBlock(0xFFF, 0xFFF)}


@pytest.mark.parametrize(
    ("segment", "backup"),
    [
        ({}, {}),
        ({"vlan": 1}, RING),
        ({"exit": leaving(attachment=("backup", 0, False, 4094))}, RING),
        ({"exit": leaving(attachment=("backup", 1, False))}, {"gates": ("A4", "A2"), "exit": None}),
    ],
)
def test_sound_orders_pass(segment, backup):
    assert validate_orders(DOMAIN, [replace(BACKUP, **backup), replace(SEGMENT, **segment)]) is None


@pytest.mark.parametrize(
    ("segment", "backup", "complaint"),
    [
        ({"key": "backup"}, {}, "share a key"),
        *(
            ({"key": k}, {}, "domain's own")
            for k in ("counters", "own A-1", "cycle 1", "stand-in 1")
        ),
        ({"entry": SegmentEnd("B2")}, {}, "one zone"),
        ({"entry": SegmentEnd("B2"), "exit": SegmentEnd("B3")}, {}, "one zone"),
        ({"exit": SegmentEnd("A1")}, {}, "goes nowhere"),
        ({"vlan": 4095}, {}, "VLAN id"),
        ({"vlan": 0}, {}, "VLAN id"),
        ({"units": 1}, {}, "suit the scheme"),
        ({"backup": replace(BACKUP, key="k", gates=("A1", "A2", "A4"))}, {}, "too many gates"),
        ({"exit": leaving(("A2-B1", 17))}, {}, "no trunk"),
        ({"exit": leaving(("A2-B1", 0))}, {}, "no trunk"),
        ({"exit": leaving(("A4-C1", 1))}, {}, "no trunk"),
        ({"exit": leaving(("A1-A2", 1))}, {}, "no trunk"),
        ({"exit": leaving(attachment=("other", 0, True))}, {}, "unknown backup segment"),
        *(({"exit": leaving(attachment=("backup", n, True))}, {}, "is off") for n in (1, 2, -2)),
        ({"exit": leaving(attachment=("backup", 0, False))}, {}, "leads nowhere"),
        (
            {"exit": leaving(attachment=("backup", 1, True))},
            {"gates": ("A4", "A2"), "exit": None},
            "leads nowhere",
        ),
        ({"exit": leaving(attachment=("backup", 0, True, 4095))}, {}, "label is out of range"),
        ({"exit": replace(leaving(), channel=None)}, {}, "wrong attachments"),
        ({}, {"risks": ()}, "a gate and a risk"),
        ({}, {"gates": ()}, "a gate and a risk"),
        ({}, {"exit": on("A4-C1", label=4095)}, "label is out of range"),
        ({}, {"block": LabelBlock()}, "both its trunks"),
        ({}, RING | {"block": LabelBlock(0x1000, 0)}, "block is out of range"),
    ],
)
def test_an_unsound_order_is_refused_with_its_fault(segment, backup, complaint):
    with pytest.raises(BadInput, match=complaint):
        validate_orders(DOMAIN, [replace(BACKUP, **backup), replace(SEGMENT, **segment)])
