"""The parent's calls to a domain over HTTP: their routes, and the client that makes them."""

from typing import Any, TypeVar

from pydantic import ValidationError

from halo_sdn.controller.errors import HaloError, Unreachable
from halo_sdn.controller.protocol.calls import Call
from halo_sdn.controller.protocol.clients import ClientQuery, FoundClient
from halo_sdn.controller.protocol.messages import (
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

from ..schemas import Codec
from .client import ApiClient
from .events import EventLog
from .validation_errors import first_error

T = TypeVar("T")


def route_of(call: Call) -> str:
    """Where a call is posted, below `/api/v1/`."""
    return f"abstract/{call}"


class RemoteDomain:
    """A domain in another process. Any call may raise Unreachable."""

    def __init__(self, name: str, client: ApiClient, events: EventLog) -> None:
        self._name, self._client, self._events = name, client, events

    def abstract_topology(self) -> AbstractTopology:
        return self._call(Call.ABSTRACT_TOPOLOGY, None, _ABSTRACT_TOPOLOGY)

    def locate(self, node: str) -> Location | None:
        return self._call(Call.LOCATE, node, _LOCATION)

    def link_costs(self) -> AbstractLinkCosts:
        return self._call(Call.LINK_COSTS, None, _LINK_COSTS)

    def costs_to_gates(self, node: str) -> ToGates:
        return self._call(Call.COSTS_TO_GATES, node, _TO_GATES)

    def least_bounds(self, node: str) -> ToGates:
        return self._call(Call.LEAST_BOUNDS, node, _TO_GATES)

    def reachable(self, node: str) -> Reachable:
        return self._call(Call.REACHABLE, node, _REACHABLE)

    def lit_gates(self, query: SignalQuery) -> LitGates:
        return self._call(Call.LIT_GATES, query, _LIT_GATES)

    def failure_report(self) -> FailureReport:
        return self._call(Call.FAILURE_REPORT, None, _FAILURE_REPORT)

    def reserve(self, message: Reserve) -> ReserveReply:
        return self._call(Call.RESERVE, message, _RESERVE_REPLY)

    def commit(self, message: OrderKeys) -> None:
        self._call(Call.COMMIT, message, _NOTHING)

    def release(self, message: OrderKeys) -> None:
        self._call(Call.RELEASE, message, _NOTHING)

    def reattach(self, message: Reattach) -> None:
        self._call(Call.REATTACH, message, _NOTHING)

    def resync(self, message: Resync) -> tuple[str, ...]:
        return self._call(Call.RESYNC, message, _KEYS)

    def find_client(self, query: ClientQuery) -> FoundClient | None:
        return self._call(Call.FIND_CLIENT, query, _FOUND_CLIENT)

    def check_host(self, mac: str) -> bool:
        return self._call(Call.CHECK_HOST, mac, _YES_OR_NO)

    def forget_if_gone(self) -> None:
        self._call(Call.FORGET_IF_GONE, None, _NOTHING)

    def _call(self, call: Call, message: object, reply: Codec[T]) -> T:
        body = None
        if message is not None:
            body = _MESSAGES[type(message)].write(message, exclude_defaults=True)
        about = f"{call} to {self._client.who}"
        self._events.note("message", f"{about} {(body or b'').decode():.400}".strip())
        try:
            answer = reply.read(self._client.call("POST", route_of(call), body))
            if isinstance(answer, AbstractTopology | Location) and answer.domain != self._name:
                raise Unreachable(f"{self._client.who} answers as domain {answer.domain}")
            return answer
        except (HaloError, ValidationError) as error:
            # Whatever went wrong, the parent no longer knows what the domain holds.
            self._events.note("error", f"{about} failed: {error}")
            if isinstance(error, Unreachable):
                raise
            cause = first_error(error) if isinstance(error, ValidationError) else error
            raise Unreachable(f"{self._client.who} could not {call}: {cause}") from None


_MESSAGES: dict[type, Codec[Any]] = {
    kind: Codec(kind)
    for kind in (str, Reserve, OrderKeys, Reattach, Resync, ClientQuery, SignalQuery)
}
_ABSTRACT_TOPOLOGY = Codec[AbstractTopology](AbstractTopology)
_LOCATION = Codec[Location | None](Location | None)
_LINK_COSTS = Codec[AbstractLinkCosts](AbstractLinkCosts)
_TO_GATES = Codec[ToGates](ToGates)
_REACHABLE = Codec[Reachable](Reachable)
_LIT_GATES = Codec[LitGates](LitGates)
_FAILURE_REPORT = Codec[FailureReport](FailureReport)
_RESERVE_REPLY = Codec[ReserveReply](ReserveReply)
_KEYS = Codec[tuple[str, ...]](tuple[str, ...])
_FOUND_CLIENT = Codec[FoundClient | None](FoundClient | None)
_YES_OR_NO = Codec[bool](bool)
_NOTHING = Codec[None](None)
