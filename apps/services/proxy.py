"""The parent's calls to a domain over HTTP: their routes, and the client that makes them."""

from enum import StrEnum
from functools import cache
from typing import Any, TypeVar

from pydantic import ValidationError

from apps.schemas import Codec
from apps.services.client import Client
from apps.services.complaints import first_complaint
from apps.services.events import Events
from controller.errors import HaloError, Unreachable
from controller.hierarchy.messages import (
    Health,
    Keys,
    Location,
    Offer,
    Outline,
    Receipt,
    Reserve,
    Retaps,
    Settle,
    ToGates,
)

T = TypeVar("T")


class Route(StrEnum):
    """The released name of each call. It is a POST to `abstract/NAME`, and never changes."""

    ABSTRACT_TOPOLOGY = "outline"
    LOCATE = "locate"
    LINK_COSTS = "offer"
    COSTS_TO_GATES = "reach"
    LEAST_BOUNDS = "least_bounds"
    FAILURE_REPORT = "health"
    RESERVE = "reserve"
    COMMIT = "commit"
    RELEASE = "release"
    REATTACH = "retap"
    RESYNC = "settle"
    LAST_SEQUENCE = "ticket"

    @property
    def path(self) -> str:
        return f"abstract/{self}"


class RemoteDomain:
    """A domain in another process. Any call may raise Unreachable."""

    def __init__(self, name: str, client: Client, events: Events) -> None:
        self._name, self._client, self._events = name, client, events

    def outline(self) -> Outline:
        return self._call(Route.ABSTRACT_TOPOLOGY, None, _OUTLINE)

    def locate(self, node: str) -> Location | None:
        return self._call(Route.LOCATE, node, _LOCATION)

    def offer(self) -> Offer:
        return self._call(Route.LINK_COSTS, None, _LINK_COSTS)

    def reach(self, node: str) -> ToGates:
        return self._call(Route.COSTS_TO_GATES, node, _TO_GATES)

    def least_bounds(self, node: str) -> ToGates:
        return self._call(Route.LEAST_BOUNDS, node, _TO_GATES)

    def health(self) -> Health:
        return self._call(Route.FAILURE_REPORT, None, _FAILURE_REPORT)

    def reserve(self, message: Reserve) -> Receipt:
        return self._call(Route.RESERVE, message, _RESERVE_REPLY)

    def commit(self, message: Keys) -> None:
        self._call(Route.COMMIT, message, _NOTHING)

    def release(self, message: Keys) -> None:
        self._call(Route.RELEASE, message, _NOTHING)

    def retap(self, message: Retaps) -> None:
        self._call(Route.REATTACH, message, _NOTHING)

    def settle(self, message: Settle) -> tuple[str, ...]:
        return self._call(Route.RESYNC, message, _KEYS)

    def _call(self, route: Route, message: object, reply: Codec[T]) -> T:
        body = None
        if message is not None:
            kind: type = type(message)
            body = _codec_of(kind).write(message, exclude_defaults=True)
        about = f"{route} to {self._client.who}"
        self._events.note("message", f"{about} {(body or b'').decode():.400}".strip())
        try:
            answer = reply.read(self._client.call("POST", route.path, body))
            if isinstance(answer, Outline | Location) and answer.domain != self._name:
                raise Unreachable(f"{self._client.who} answers as domain {answer.domain}")
            return answer
        except (HaloError, ValidationError) as error:
            # Whatever went wrong, the parent no longer knows what the domain holds.
            self._events.note("error", f"{about} failed: {error}")
            if isinstance(error, Unreachable):
                raise
            cause = first_complaint(error) if isinstance(error, ValidationError) else error
            raise Unreachable(f"{self._client.who} could not {route}: {cause}") from None


@cache
def _codec_of(kind: type) -> Codec[Any]:
    return Codec(kind)


_OUTLINE = Codec[Outline](Outline)
_LOCATION = Codec[Location | None](Location | None)
_LINK_COSTS = Codec[Offer](Offer)
_TO_GATES = Codec[ToGates](ToGates)
_FAILURE_REPORT = Codec[Health](Health)
_RESERVE_REPLY = Codec[Receipt](Receipt)
_KEYS = Codec[tuple[str, ...]](tuple[str, ...])
_NOTHING = Codec[None](None)
