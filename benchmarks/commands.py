"""How soon the command answers, beside Python importing networkx."""

import subprocess
import sys
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from statistics import median

from benchmarks.report import Row, at_most, seconds, spread

_REPEATS = 15
#: Each with its limit, as a multiple of the floor.
_COMMANDS = {"--help": 1, "plan three-domains --demands random:10": 2}


def measure() -> Iterator[Row]:
    halo = str(Path(sys.executable).with_name("halo"))
    commands = [[sys.executable, "-c", "import networkx"], *([halo, *c.split()] for c in _COMMANDS)]
    run = partial(subprocess.run, check=True, capture_output=True)
    rounds = [[1000 * seconds(partial(run, argv)) for argv in commands] for _ in range(_REPEATS)]
    floor, *ours = zip(*rounds, strict=True)
    yield Row('`python -c "import networkx"`', spread(floor, "ms"))
    for (words, limit), ms in zip(_COMMANDS.items(), ours, strict=True):
        target = at_most(median(ms) / median(floor), limit, "times that")
        yield Row(f"`halo {words}`", spread(ms, "ms"), [target])
