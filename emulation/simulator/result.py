"""The figures of one simulation, as JSON and as a row of a table."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from halo_sdn.controller.errors import Reason
from halo_sdn.controller.model.network import Json

from .blocking import RunBlocking, of_one_run
from .event_loop import BlockedRequest
from .intervals import Estimate
from .samples import rounded
from .survival import Survival

#: A cell of a table. None is an empty one.
Cell = str | int | float | bool | None


@dataclass(frozen=True, slots=True)
class SimulationResult:
    """Every count leaves the warm-up out. Only `requests_per_second` differs between equal runs."""

    requests: int
    warm_up: int
    measured: RunBlocking
    #: How many requests were blocked for each reason, the commonest first.
    blocked_by: Mapping[Reason, int]
    #: Channels, path lengths, switching times, optics and power, from `StateSamples.figures`.
    state: Json
    dijkstra_runs: int
    #: How many calls of each kind the parent made on its domains. Their answers are not counted.
    messages: Mapping[str, int]
    requests_per_second: float
    #: None unless `--survival` asked for it and some service was in place at the end.
    survival: Survival | None
    #: None unless `--list-blocked` asked for them.
    blocked_requests: Sequence[BlockedRequest] | None
    warnings: Sequence[str]
    #: The Gb/s blocked over the Gb/s offered. None on the fixed grid, where rates do not count.
    bandwidth_blocking: float | None = None

    @property
    def blocking(self) -> Estimate:
        return of_one_run(self.measured)

    @property
    def blocked(self) -> int:
        return sum(self.blocked_by.values())

    @property
    def is_flexible(self) -> bool:
        """Whether the grid was flexible, so that `working` and `spare` count slots."""
        return "gbps_carried" in self.state

    def document(self) -> Json:
        """The figures as `halo simulate --json` prints them."""
        document = {
            "requests": self.requests,
            "warm_up": self.warm_up,
            "blocked": self.blocked,
            "blocking": self.blocking.mean,
            "blocking_ci95": [self.blocking.low, self.blocking.high],
            **self._bandwidth_figures(),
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
            document["blocked_requests"] = [_blocked_entry(each) for each in self.blocked_requests]
        return document

    def row(self) -> dict[str, Cell]:
        """The figures as a row of a sweep's results.csv. It leaves out the speed, which varies."""
        state = dict(self.state)
        power = state.pop("power") or {}
        row: dict[str, Cell] = {
            "requests": self.requests,
            "blocked": self.blocked,
            "blocking": self.blocking.mean,
            "blocking_low": rounded(self.blocking.low),
            "blocking_high": rounded(self.blocking.high),
            **self._bandwidth_figures(),
            **{blocked_column(reason): self.blocked_by.get(reason, 0) for reason in Reason},
            **state,
            "dijkstra_runs": self.dijkstra_runs,
            "messages": sum(self.messages.values()),
            # "offer" is the protocol's outside name for a fetch of abstract link costs.
            "offers": self.messages.get("offer", 0),
        }
        for name, value in power.items():
            row[name if "watts" in name else f"power_{name}"] = value
        if self.survival:
            row.update(self.survival.figures())
        return row

    def _bandwidth_figures(self) -> dict[str, Cell]:
        if self.bandwidth_blocking is None:
            return {}
        return {"bandwidth_blocking": rounded(self.bandwidth_blocking)}


def blocked_column(reason: Reason) -> str:
    """The column of results.csv that counts the requests blocked for this reason."""
    return f"blocked_{reason.name.lower()}"


def _blocked_entry(blocked: BlockedRequest) -> Json:
    entry: Json = {
        "request": blocked.request,
        "source": blocked.demand.source,
        "target": blocked.demand.target,
        "reason": blocked.reason,
    }
    if blocked.demand.gbps is not None:
        entry["gbps"] = blocked.demand.gbps
    return entry
