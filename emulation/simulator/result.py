"""What a run found."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from halo_sdn.controller.errors import Reason
from halo_sdn.controller.model.network import Json

from .events import BlockedRequest
from .intervals import Estimate
from .samples import rounded
from .survival import Survival

#: A cell of a table. None is an empty one.
Cell = str | int | float | bool | None


@dataclass(frozen=True, slots=True)
class SimulationResult:
    """Counts leave the warm-up out. Only `requests_per_second` differs between equal runs."""

    requests: int
    warm_up: int
    blocking: Estimate
    blocked_by: Mapping[Reason, int]
    #: Channels, lengths, switching times and power: see `StateSamples.figures`.
    state: Json
    dijkstra_runs: int
    #: The parent's calls on its domains, by kind. Each has an answer, which is not counted.
    messages: Mapping[str, int]
    requests_per_second: float
    survival: Survival | None
    blocked_requests: Sequence[BlockedRequest] | None
    warnings: Sequence[str]

    @property
    def blocked(self) -> int:
        return sum(self.blocked_by.values())

    def document(self) -> Json:
        document = {
            "requests": self.requests,
            "warm_up": self.warm_up,
            "blocked": self.blocked,
            "blocking": self.blocking.mean,
            "blocking_ci95": [self.blocking.low, self.blocking.high],
            "blocked_by_reason": dict(self.blocked_by),
            **self.state,
            "dijkstra_runs": self.dijkstra_runs,
            "messages": sum(self.messages.values()),
            "messages_by_kind": dict(self.messages),
            "requests_per_second": round(self.requests_per_second, 1),
            "warnings": list(self.warnings),
        }
        if self.survival:
            document["survival"] = self.survival.document()
        if self.blocked_requests is not None:
            document["blocked_requests"] = [
                {"request": at, "source": demand.source, "target": demand.target, "reason": reason}
                for at, demand, reason in self.blocked_requests
            ]
        return document

    def row(self) -> dict[str, Cell]:
        """Flat, and the same whenever and wherever the run is repeated."""
        state = dict(self.state)
        power = state.pop("power") or {}
        return {
            "requests": self.requests,
            "blocked": self.blocked,
            "blocking": self.blocking.mean,
            "blocking_low": rounded(self.blocking.low),
            "blocking_high": rounded(self.blocking.high),
            **{f"blocked_{why.name.lower()}": self.blocked_by.get(why, 0) for why in Reason},
            **state,
            "dijkstra_runs": self.dijkstra_runs,
            "messages": sum(self.messages.values()),
            "offers": self.messages.get("offer", 0),
            **{name if "watts" in name else f"power_{name}": power[name] for name in power},
            **(self.survival.figures() if self.survival else {}),
        }
