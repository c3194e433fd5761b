"""`python -m benchmarks [NAME ...]` prints a Markdown table for each benchmark."""

import sys

from benchmarks import (
    attach,
    commands,
    optics,
    outage,
    planning,
    rules,
    set_up,
    silent,
    simulator,
    start,
)
from benchmarks.report import machine, table
from halo_sdn.controller.errors import HaloError, unknown

BENCHMARKS = {
    "outage": outage.measure,
    "silent": silent.measure,
    "set-up": set_up.measure,
    "attach": attach.measure,
    "rules": rules.measure,
    "simulator": simulator.measure,
    "optics": optics.measure,
    "planning": planning.measure,
    "schemes": planning.measure_schemes,
    "start": start.measure,
    "commands": commands.measure,
}


def main(names: list[str]) -> None:
    """Run the named benchmarks, or all. Each row is printed as soon as it is measured."""
    for name in names:
        if name not in BENCHMARKS:
            raise unknown("benchmark", name, BENCHMARKS)
    print(machine())
    for name in names or BENCHMARKS:
        print(f"\n## {name}\n")
        for line in table(BENCHMARKS[name]()):
            print(line, flush=True)


if __name__ == "__main__":
    try:
        main(sys.argv[1:])
    except HaloError as error:
        sys.exit(f"error: {error}")
