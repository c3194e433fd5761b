"""Record what a released commit gives, for the tests beside this to hold today's code to.

Clone that commit into a folder of its own, and install it there. Then, with NEW for this checkout:

    cd THE_CLONE
    PYTHONPATH=NEW .venv/bin/python -m tests.released.record digests

The cases come from NEW, and the records are written there. All that runs is the clone's.
Record again only to add a case, or when a result is meant to change; then read the diff.
"""

import json
import subprocess
import sys
from importlib.metadata import version
from pathlib import Path
from tempfile import TemporaryDirectory

import halo_sdn
from tests.released import cases, digests, networks


def record_digests(commit):
    found, reasons = {}, set()
    with TemporaryDirectory() as folder:
        networks.write_files(Path(folder))
        for case in (*cases.PLANS, *cases.SIMULATIONS):
            found[case], blocked_for = digests.outcome(case, folder)
            reasons |= blocked_for
    print("The cases block for:", ", ".join(sorted(reasons)))
    # A case to a line, so that a diff names the cases that changed.
    lines = ",\n".join(f"{json.dumps(case)}: {json.dumps(found[case])}" for case in found)
    head = f'"commit": "{commit}", "highspy": "{version("highspy")}"'
    digests.RECORD.write_text(f'{{{head}, "cases": {{\n{lines}\n}}}}\n')


def main():
    if not Path(halo_sdn.__file__).is_relative_to(Path.cwd()):
        sys.exit(__doc__)
    commit = subprocess.check_output(["git", "rev-parse", "--short", "HEAD"], text=True).strip()
    recorders = {"digests": record_digests}
    for name in sys.argv[1:] or recorders:
        recorders[name](commit)


if __name__ == "__main__":
    main()
