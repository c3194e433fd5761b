"""What test frames have shown that the switches cannot do, and the commands that mend it.

This is plain data. Importing it loads neither Ryu nor eventlet, so any process may do so.
"""

import shlex
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace

from halo_sdn.controller.model.graph import Graph
from halo_sdn.controller.model.wording import some

from ..schemas import freeze

#: A client's 1,500 bytes, and two tags.
NEEDED_MTU = 1508


@dataclass(frozen=True, slots=True)
class ProbeReport:
    """What stands in the way of detours. Only switches and fibres that may carry one count."""

    #: The nodes whose switches read only one VLAN tag.
    one_tag: tuple[str, ...] = ()
    #: By link that has no room for a full-size frame with its tags, the interfaces at its ends.
    low_mtu: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    #: The links that are up, and of which the probe has no result yet.
    untested: tuple[str, ...] = ()
    #: The links on which a detour does not count as protection, for any of those reasons.
    unfit: tuple[str, ...] = ()
    #: The links in `low_mtu` that have no room even for a working frame's one tag.
    no_room: tuple[str, ...] = ()
    #: Whether any lightpath keeps a client's tag, so that its working frames have two as well.
    has_client_tags: bool = False

    @classmethod
    def of_all(cls, reports: Iterable["ProbeReport"]) -> "ProbeReport":
        """One report for several domains."""
        reports = list(reports)
        low_mtu: dict[str, tuple[str, ...]] = {}
        for report in reports:
            for link, interfaces in report.low_mtu.items():
                low_mtu[link] = (*low_mtu.get(link, ()), *interfaces)
        return cls(
            tuple(node for report in reports for node in report.one_tag),
            low_mtu,
            tuple(dict.fromkeys(link for report in reports for link in report.untested)),
            tuple(dict.fromkeys(link for report in reports for link in report.unfit)),
            tuple(link for report in reports for link in report.no_room),
            any(report.has_client_tags for report in reports),
        )

    def on(self, graph: Graph) -> "ProbeReport":
        """The report less what concerns only bridges of the whole network, which take no detour.

        A domain cannot know those. It has to assume that other domains close every cycle.
        """
        if self.has_client_tags:
            return self
        bridges, harmless = graph.bridges, graph.bridges.difference(self.no_room)
        on_cycles = {
            end for link, ends in graph.ends.items() if link not in bridges for end in ends
        }
        return replace(
            self,
            one_tag=tuple(node for node in self.one_tag if node in on_cycles),
            low_mtu={link: names for link, names in self.low_mtu.items() if link not in harmless},
        )

    def remedies(self) -> dict[str, str]:
        """By the name of each setting that is wrong, a sentence with the command that mends it."""
        remedies = {}
        if self.one_tag:
            remedies["vlan-limit"] = (
                f"only one VLAN tag is read by {some(self.one_tag)}, so a cut would lose every "
                "frame; run `sudo ovs-vsctl set Open_vSwitch . other_config:vlan-limit=2`"
            )
        if self.low_mtu:
            interfaces = shlex.join(name for names in self.low_mtu.values() for name in names)
            remedies["MTU"] = (
                f"the MTU of {some(self.low_mtu)} leaves no room for the VLAN tags, so TCP would "
                f"hang; run `for i in {interfaces}; do sudo ip link set $i mtu {NEEDED_MTU}; done`"
            )
        return remedies


freeze(
    ProbeReport,
    "Probe",
    one_tag="one_tag",
    low_mtu="low_mtu",
    untested="untested",
    unfit="unfit",
    no_room="no_room",
    has_client_tags="has_client_tags",
)
