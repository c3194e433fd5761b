"""The calls that the parent makes to a domain. A domain never calls another."""

from enum import StrEnum
from typing import Protocol

from .messages import (
    AbstractLinkCosts,
    AbstractTopology,
    FailureReport,
    LitGates,
    Location,
    OrderKeys,
    Reachable,
    Reattach,
    Reserve,
    ReserveReply,
    Resync,
    SignalQuery,
    ToGates,
)


class Call(StrEnum):
    """Each call's outside name, which never changes. Routes and the simulator's JSON use it."""

    ABSTRACT_TOPOLOGY = "outline"
    LOCATE = "locate"
    LINK_COSTS = "offer"
    COSTS_TO_GATES = "reach"
    LEAST_BOUNDS = "least_bounds"
    REACHABLE = "reachable"
    LIT_GATES = "lit"
    FAILURE_REPORT = "health"
    RESERVE = "reserve"
    COMMIT = "commit"
    RELEASE = "release"
    REATTACH = "retap"
    RESYNC = "settle"
    #: Over HTTP only: the parent's process asks this to see that a domain's process answers.
    LAST_SEQUENCE = "ticket"
    #: Over HTTP only, to a domain that discovers its network. See clients.py.
    FIND_CLIENT = "find_client"
    CHECK_HOST = "check_host"
    FORGET_IF_GONE = "forget_if_gone"


class DomainApi(Protocol):
    """A domain as the parent knows it: the `Domain` itself in memory, or a proxy over HTTP.

    Any call may raise Unreachable. The domain may or may not have acted on it.
    """

    def abstract_topology(self) -> AbstractTopology:
        """The domain's gates, trunks and zones. They change only as a network is discovered."""

    def locate(self, node: str) -> Location | None:
        """The zone of a lightpath's endpoint, or None if the node is not in this domain."""

    def link_costs(self) -> AbstractLinkCosts:
        """What a segment between each two gates would cost now."""

    def costs_to_gates(self, node: str) -> ToGates:
        """What a segment from an endpoint to each gate would cost now."""

    def least_bounds(self, node: str) -> ToGates:
        """The least switching-time bound, in µs, under which a node could reach each gate."""

    def reachable(self, node: str) -> Reachable:
        """The gates to which an endpoint or a gate has any path now."""

    def lit_gates(self, query: SignalQuery) -> LitGates:
        """The gates to which a signal could be lit now, where light or its routes have limits."""

    def failure_report(self) -> FailureReport:
        """Which trunks are down, and which of the parent's orders carry no light."""

    def reserve(self, message: Reserve) -> ReserveReply:
        """Hold channels for some orders, until they are committed or released, or expire."""

    def commit(self, message: OrderKeys) -> None:
        """Store reserved orders, and return once the switches have confirmed their rules."""

    def release(self, message: OrderKeys) -> None:
        """Give up orders, reserved or committed. An unknown key is no error."""

    def reattach(self, message: Reattach) -> None:
        """Move the detours of some trunks to other rings of a global cycle."""

    def resync(self, message: Resync) -> tuple[str, ...]:
        """Give up all of the parent's orders but these. Returns the keys that the domain lacks."""
