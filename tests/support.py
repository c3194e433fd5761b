"""What tests of every layer share."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
SHARED = ROOT.parent / "shared"
#: BFD gives up after three of these, and a busy machine may stall the switches for half a second.
BFD_MS = 500

needs_shared = pytest.mark.skipif(not SHARED.is_dir(), reason="the reference files are absent")


def halo(*arguments, status=0, env=None, **options):
    """Run the installed command as a user would, and require this exit status."""
    done = subprocess.run(
        [Path(sys.executable).with_name("halo"), *map(str, arguments)],
        capture_output=True,
        text=True,
        env=os.environ | (env or {}),
        **options,
    )
    assert done.returncode == status, done.stdout + done.stderr
    assert "Traceback" not in done.stderr, done.stderr
    return done


def halo_json(*arguments, **options):
    return json.loads(halo(*arguments, "--json", **options).stdout)
