"""How a study runs its experiment, and picks points out of the results."""

from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass

from halo_sdn.controller.errors import Infeasible

from ..cluster import Cluster
from ..experiment import load_experiment
from ..figures import SeedGroup
from ..folder import ResultsFolder
from ..sweep import sweep


@dataclass(frozen=True, slots=True)
class StudyContext:
    """What `halo reproduce` gives each study: where to run, where to write, and how thoroughly."""

    folder: ResultsFolder
    cluster: Cluster
    #: Whether to use two seeds and short runs, only to show that everything works.
    quick: bool
    #: Opens a progress bar with a title and a number of steps, and yields what advances it.
    progress: Callable[[str, int], AbstractContextManager[Callable[[], None]]]

    def sweep(self, name: str, **if_quick: object) -> Sequence[SeedGroup]:
        """Run a bundled experiment, into a folder of its name.

        In a quick study, `if_quick` replaces keys of the experiment's file.
        """
        instead = {"seeds": 2, **if_quick} if self.quick else {}
        experiment = load_experiment(f"bundled:{name}", instead=instead)
        with self.progress(experiment.name, len(experiment.runs)) as step:
            done = sweep(experiment, ResultsFolder(self.folder.path / name), self.cluster, step)
        if done.failed:
            raise Infeasible(f"a run of {name} failed: {done.failed[0]['error']}")
        return done.groups


def where(groups: Sequence[SeedGroup], **settings: object) -> list[SeedGroup]:
    """The groups that have these settings, in the grid's order."""
    wanted = {name.replace("_", "-"): value for name, value in settings.items()}
    return [
        group
        for group in groups
        if all(group.settings[flag] == value for flag, value in wanted.items())
    ]
