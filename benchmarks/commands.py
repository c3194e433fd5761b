"""How soon `halo` answers. The reference is Python importing networkx."""

import subprocess
import sys
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from statistics import median

from benchmarks.report import Row, ratio, seconds, spread

_REPEATS = 15
_COMMANDS = "--help", "plan three-domains --demands random:10"


def measure() -> Iterator[Row]:
    halo = str(Path(sys.executable).with_name("halo"))
    reference_ms = []
    command_ms = {command: list[float]() for command in _COMMANDS}
    # The commands take turns, so that a slow spell of the machine falls on all alike.
    for _ in range(_REPEATS):
        reference_ms.append(_run_ms([sys.executable, "-c", "import networkx"]))
        for command in _COMMANDS:
            command_ms[command].append(_run_ms([halo, *command.split()]))
    yield Row('`python -c "import networkx"`', spread(reference_ms, "ms"))
    for command, ms in command_ms.items():
        to_import = ratio(median(ms), median(reference_ms), "importing networkx")
        yield Row(f"`halo {command}`", spread(ms, "ms"), [to_import])


def _run_ms(argv: list[str]) -> float:
    return 1000 * seconds(partial(subprocess.run, argv, check=True, capture_output=True))
