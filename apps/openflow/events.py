"""The events and the error that the OpenFlow app reports to the domain's controller.

This is plain data. Importing it loads neither Ryu nor eventlet, so any process may do so.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from enum import StrEnum

from halo_sdn.controller.errors import HaloError


class SwitchEventKind(StrEnum):
    """The values are the `kind` in the event log, so users' scripts depend on them."""

    CONNECTED = "switch connected"
    LOST = "switch lost"
    TURNED_AWAY = "switch turned away"
    LINK_DOWN = "link down"
    LINK_UP = "link up"
    SENT = "rules sent"
    #: A switch held other rules than the desired ones, and was corrected.
    REPAIRED = "rules repaired"
    MISWIRED = "miswired"
    #: A switch, fibre or host was discovered, or is gone.
    FOUND = "found"
    #: A client sent what it should not have, such as a storm or a forged LLDP frame.
    CLIENT = "client"
    ERROR = "error"


@dataclass(frozen=True, slots=True)
class SwitchEvent:
    kind: SwitchEventKind
    #: None if the peer is not one of this domain's switches.
    node: str | None
    #: A sentence for the operator. It names interior nodes and links: never send it to the parent.
    text: str
    link: str | None = None


class SwitchError(HaloError):
    """Some switches are disconnected, did not answer, or refused a rule.

    The message and `nodes` name those switches, so neither may be passed on to the parent.
    """

    def __init__(self, text: str, nodes: Iterable[str] = ()) -> None:
        super().__init__(text)
        self.nodes = tuple(nodes)
