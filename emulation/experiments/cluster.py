"""Where runs are performed: on Dask's workers, here or elsewhere, or in this process."""

import logging
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from typing import Any, Self

from halo_sdn.controller.errors import BadInput, Unreachable
from halo_sdn.controller.model.values import whole
from halo_sdn.controller.model.wording import Warn, ignore

from .runs import Run, RunOutcome, perform

_CONNECT_SECONDS = 10
#: Dask serves pages and metrics even without its dashboard, unless it is given no routes.
_LOCAL_CONFIG = {
    "distributed.scheduler.http.routes": [],
    "distributed.worker.http.routes": [],
    "distributed.worker.profile.enabled": False,
}


class Cluster:
    """The workers that perform runs. Use it as a context manager, which stops what it started.

    By default there is one local worker for each core. With `workers=0` runs are performed in this
    process, and with a `scheduler` on its workers. Dask is not touched until there is a run to do.
    """

    def __init__(
        self, workers: int | None = None, scheduler: str | None = None, warn: Warn = ignore
    ) -> None:
        if workers is not None and scheduler is not None:
            raise BadInput("a scheduler has its own workers; give --workers or --scheduler")
        self._workers = None if workers is None else whole(workers, "--workers", 0, 1024)
        self._scheduler, self._warn = scheduler, warn
        self._stack = ExitStack()
        self._client: Any = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._stack.close()

    def outcomes(self, runs: Sequence[Run]) -> Iterator[tuple[Run, RunOutcome]]:
        """Perform the runs, and yield each with its outcome as soon as it finishes."""
        if self._workers == 0 or not runs:
            yield from ((run, perform(run)) for run in runs)
            return
        import distributed  # Slow to import, and many commands never get here.

        dask: Any = distributed
        if self._client is None:
            self._client = self._connect(dask, len(runs))
        # A run has its own key for resuming, so Dask need not hash it to find a cached result.
        waiting = dict(zip(self._client.map(perform, runs, pure=False), runs, strict=True))
        for future in dask.as_completed(list(waiting)):
            yield waiting.pop(future), _outcome_of(dask, future)

    def _connect(self, dask: Any, runs: int) -> Any:
        """A client of the user's scheduler, or else of a local cluster that is started here."""
        logging.getLogger("distributed").setLevel(logging.CRITICAL)
        if self._scheduler is None:
            return self._stack.enter_context(dask.Client(self._start_local(dask, runs)))
        try:
            client = dask.Client(self._scheduler, timeout=_CONNECT_SECONDS)
        except (ValueError, TypeError):
            address = self._scheduler
            raise BadInput(
                f"{address!r} is no scheduler's address; write tcp://HOST:PORT"
            ) from None
        except (OSError, RuntimeError):
            raise Unreachable(
                f"no Dask scheduler answers at {self._scheduler}; start one with `dask scheduler`"
            ) from None
        self._stack.enter_context(client)
        if not client.nthreads():
            self._warn("the scheduler has no worker yet; waiting for one")
        return client

    def _start_local(self, dask: Any, runs: int) -> Any:
        """Start workers that listen on loopback only, because they run whatever they are sent."""
        from dask import config, system

        self._stack.enter_context(config.set(_LOCAL_CONFIG))
        cluster = dask.LocalCluster(
            n_workers=min(self._workers or system.CPU_COUNT, runs),
            threads_per_worker=1,  # A run is pure Python, so threads would only take turns.
            host="127.0.0.1",
            dashboard_address=None,
            scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
            memory_limit=None,
            silence_logs=logging.CRITICAL,
        )
        return self._stack.enter_context(cluster)


def _outcome_of(dask: Any, future: Any) -> RunOutcome:
    """A future's outcome. Trouble at a worker fails one run; a lost scheduler ends the sweep."""
    try:
        outcome: RunOutcome = future.result()
    except dask.KilledWorker:
        # Dask gives a dead worker's runs to the others, and raises this when they have died too.
        return RunOutcome({}, [], "every worker that tried it died; is memory short?")
    except Exception as error:
        if future.status != "error":
            raise Unreachable("lost the scheduler; run the sweep again to resume") from None
        return RunOutcome({}, [], f"the worker could not run it: {error!r}")
    return outcome
