"""What tests of every layer share."""

import json
import os
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

import pytest

from tests import warm

ROOT = Path(__file__).parent.parent
#: Other people's network files, which are not ours to bundle. `census.csv` there lists them.
OUTSIDE_NETWORKS = ROOT.parent / "shared" / "networks"
#: BFD gives up after three of these, and a busy machine may stall the switches for half a second.
BFD_MS = 500

#: Only the whole folder's absence skips a test. A file that is missing from it is a failure.
needs_outside_networks = pytest.mark.skipif(
    not OUTSIDE_NETWORKS.is_dir(), reason="other people's network files are absent"
)
#: In CI, a missing GNPy is a failure, unless this Python is too new for it.
HAS_GNPY = bool(find_spec("gnpy")) or (os.getenv("CI") == "true" and sys.version_info < (3, 13))
needs_gnpy = pytest.mark.skipif(not HAS_GNPY, reason="GNPy is not installed")


def halo(*arguments, status=0, env=None, traceback=False, **options):
    """Run the command in a process of its own, and require this exit status.

    It must print no traceback, or with `traceback` just one: that of a plug-in.
    """
    argv, env = [str(Path(sys.executable).with_name("halo")), *map(str, arguments)], env or {}
    if warm.suits(argv, env, options):
        done = warm.run(argv, os.environ | env, **options)
    else:
        done = subprocess.run(argv, capture_output=True, text=True, env=os.environ | env, **options)
    assert done.returncode == status, done.stdout + done.stderr
    assert done.stderr.count("Traceback") == traceback, done.stderr
    return done


def halo_json(*arguments, **options):
    return json.loads(halo(*arguments, "--json", **options).stdout)
