"""Perform an experiment's runs, and write what they found."""

import json
import platform
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from importlib.metadata import version

from halo_sdn.controller.model.network import Json

from .cluster import Cluster
from .experiment import Experiment
from .figures import Row, SeedGroup, column, grouped, summary
from .folder import FORMAT_VERSION, ResultsFolder
from .runs import Run, RunOutcome

_PACKAGES = ("halo-sdn", "distributed", "highspy", "networkx", "topohub")


@dataclass(frozen=True, slots=True)
class SweepResult:
    #: One for each run, in the grid's order. A failed run's says why, under `error`.
    rows: Sequence[Row]
    groups: Sequence[SeedGroup]
    #: How many runs the folder already held.
    resumed: int
    warnings: Sequence[str]

    @property
    def failed(self) -> list[Row]:
        return [row for row in self.rows if row["error"]]


def sweep(
    experiment: Experiment,
    folder: ResultsFolder,
    cluster: Cluster,
    step: Callable[[], None] = lambda: None,
) -> SweepResult:
    """Perform the runs that the folder does not hold yet. Each is kept as soon as it ends."""
    runs, outcomes = experiment.runs, folder.finished()
    resumed = sum(run.key in outcomes for run in runs)
    for _ in range(resumed):
        step()
    for run, outcome in cluster.outcomes([run for run in runs if run.key not in outcomes]):
        outcomes[run.key] = outcome
        if not outcome.error:
            folder.keep(run.key, outcome)
        step()
    rows = _rows(runs, [outcomes[run.key] for run in runs])
    groups = grouped((run.settings for run in runs), rows)
    folder.write_table("results.csv", rows)
    folder.write_table("summary.csv", summary(groups))
    folder.write("record.json", json.dumps(_record(experiment), indent=2) + "\n")
    warnings = dict.fromkeys(warning for run in runs for warning in outcomes[run.key].warnings)
    return SweepResult(rows, groups, resumed, list(warnings))


def _rows(runs: Sequence[Run], outcomes: Sequence[RunOutcome]) -> list[Row]:
    """Every row has every column."""
    figures = {name: None for outcome in outcomes for name in outcome.figures}
    rows = []
    for run, outcome in zip(runs, outcomes, strict=True):
        settings = {column(flag): value for flag, value in run.settings.items()}
        rows.append({**settings, **figures, **settings, **outcome.figures, "error": outcome.error})
    return rows


def _record(experiment: Experiment) -> Json:
    """What it takes to get the same rows again."""
    runs = experiment.runs
    networks = {id(run.network): run.network for run in runs}
    return {
        "version": FORMAT_VERSION,
        "name": experiment.name,
        "runs": len(runs),
        "seeds": list(dict.fromkeys(run.options.seed for run in runs)),
        "versions": {"python": platform.python_version()} | {p: version(p) for p in _PACKAGES},
        "code": list(dict.fromkeys(run.code for run in runs)),
        "experiment": experiment.text,
        "networks": [network.full_form() for network in networks.values()],
    }
