"""The calls that the parent makes to a domain."""

from enum import StrEnum


class Call(StrEnum):
    """The released name of each call. HTTP routes and the simulator's JSON use it."""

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
