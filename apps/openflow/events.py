"""What the OpenFlow side tells its owner. Plain data, which any process may import."""

from collections.abc import Iterable
from dataclasses import dataclass
from enum import StrEnum

from halo_sdn.controller.errors import HaloError


class SwitchEventKind(StrEnum):
    CONNECTED = "switch connected"
    LOST = "switch lost"
    TURNED_AWAY = "switch turned away"
    LINK_DOWN = "link down"
    LINK_UP = "link up"
    SENT = "rules sent"
    REPAIRED = "rules repaired"
    MISWIRED = "miswired"
    ERROR = "error"


@dataclass(frozen=True, slots=True)
class SwitchEvent:
    kind: SwitchEventKind
    #: None for a peer that is none of our switches.
    node: str | None
    #: A whole sentence. It names nodes and links, so it is not for the parent.
    text: str
    link: str | None = None


class SwitchError(HaloError):
    """Switches are absent, silent, or refuse a rule. The text names them: not for the parent."""

    def __init__(self, text: str, nodes: Iterable[str] = ()) -> None:
        super().__init__(text)
        self.nodes = tuple(nodes)
