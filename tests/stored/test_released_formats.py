"""What each released format version stored still opens, whole. Never edit a folder beside this.

Each is a testbed's folder, with its stores as SQL, the flags of its `halo up`, and its `halo show`.
"""

import json
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from tests.live import running
from tests.support import halo

FOLDERS = sorted(flags.parent for flags in Path(__file__).parent.glob("v*/*/flags"))
each_folder = pytest.mark.parametrize("stored", FOLDERS, ids=lambda f: f"{f.parent.name}-{f.name}")


@each_folder
def test_a_saved_plan_verifies(stored):
    halo("verify", "--plan", stored / "plan.json")


@pytest.mark.testbed
@each_folder
def test_stored_lightpaths_come_back_at_their_addresses(stored, tmp_path):
    folder = shutil.copytree(stored, tmp_path / "halo")
    for dump in folder.rglob("state.sql"):
        with closing(sqlite3.connect(dump.with_suffix(".db"))) as db:
            db.executescript(dump.read_text())
    saved = json.loads((stored / "plan.json").read_text())
    with running(folder, *(stored / "flags").read_text().split()) as lab:
        shown = lab.json("show")
        for key in ("lightpaths", "circuits"):
            assert len(shown[key]) == len(saved[key])
            assert all(a.items() >= b.items() for a, b in zip(shown[key], saved[key], strict=True))
        assert shown["spare"] == saved["spare"] != {}
        lab.run("verify")
        assert lab.pings("A1", (stored / "address").read_text().strip())
