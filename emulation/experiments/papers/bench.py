"""What a study has to work with."""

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
    folder: ResultsFolder
    cluster: Cluster
    quick: bool
    #: Given a title and a number of steps, yields what to call after each.
    progress: Callable[[str, int], AbstractContextManager[Callable[[], None]]]

    def sweep(self, name: str, **if_quick: object) -> Sequence[SeedGroup]:
        """Run a bundled experiment, into a folder of its name."""
        instead = {"seeds": 2, **if_quick} if self.quick else {}
        experiment = load_experiment(f"bundled:{name}", instead=instead)
        with self.progress(experiment.name, len(experiment.runs)) as step:
            done = sweep(experiment, ResultsFolder(self.folder.path / name), self.cluster, step)
        if done.failed:
            raise Infeasible(f"a run of {name} failed: {done.failed[0]['error']}")
        return done.groups


def where(groups: Sequence[SeedGroup], **settings: object) -> list[SeedGroup]:
    """Those with these settings, in the grid's order."""
    wanted = [(name.replace("_", "-"), value) for name, value in settings.items()]
    return [group for group in groups if all(group.settings[f] == value for f, value in wanted)]
