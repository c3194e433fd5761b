"""What each released format version stored still opens, whole. Never edit a folder beside this.

Each is a testbed's folder, with its stores as SQL, the flags of its `halo up`, and its `halo show`.
The one named `split` holds the config files of a `halo split`. write.py adds folders.
"""

import json
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from tests.apps.services.by_hand import split
from tests.live import running
from tests.stored import opening
from tests.stored.write import SPLIT_FLAGS
from tests.support import halo

V1 = Path(__file__).with_name("v1")
#: A testbed takes seconds to start, so it gets one folder of each family of schemes.
ON_TESTBED = [V1 / name for name in ("circuits", "mixed", "paths", "ssp-bridge")]

each_folder = pytest.mark.parametrize("stored", opening.FOLDERS, ids=opening.name_of)


def records_in(folder):
    """Every store's rows, less those that count starts and messages."""
    rows = {}
    for store in folder.rglob("state.db"):
        with closing(sqlite3.connect(store)) as db:
            query = "SELECT * FROM records WHERE key NOT IN ('counters', 'serials')"
            rows[store.relative_to(folder)] = sorted(db.execute(query))
    return rows


def spare_of(site):
    spare = {}
    for domain in site.domains.values():
        for link, wavelengths in domain.get("view")["spare"].items():
            spare.setdefault(link, set()).update(wavelengths)
    return {link: sorted(wavelengths) for link, wavelengths in spare.items() if wavelengths}


@each_folder
def test_a_saved_plan_verifies(stored):
    halo("verify", "--plan", stored / "plan.json")


@each_folder
def test_controllers_take_up_their_stores_and_can_release_all(stored, tmp_path):
    saved = json.loads((stored / "plan.json").read_text())
    before = shutil.copytree(stored, tmp_path / "before")
    opening.restore_stores(stored, before)
    with opening.opened(stored, tmp_path / "halo") as site:
        listed = [entry for process in site.all for entry in process.get("lightpaths")]
        assert {(e["id"], e["source"], e["target"]) for e in listed if e["whole"]} == {
            (s["id"], s["source"], s["target"]) for s in saved["circuits"] or saved["lightpaths"]
        }
        assert spare_of(site) == saved["spare"]
        recorded = json.loads(opening.RECORD.read_text())["stores"]
        assert opening.answers(site) == recorded[opening.name_of(stored)]
        # Whatever a controller failed to take up, it would have released or set up anew.
        assert records_in(tmp_path / "halo") == records_in(before)

        site.empty()
        assert site.holdings() == [([], {})] * len(site.domains)


def test_a_stored_request_key_still_makes_no_second_lightpath(tmp_path):
    with opening.opened(V1 / "spp", tmp_path) as site:
        held = site.holdings()
        assert site.parent.connect("A1", "B2", key="first")[1]["id"] == "1"
        assert site["A"].connect("A1", "A4", vlan=200, key="own")[1]["id"] in held[0][0]
        assert site.holdings() == held


def test_released_config_files_are_still_written_and_still_run(tmp_path):
    stored = V1 / "split"
    with split(tmp_path, stored / "network.yaml", *SPLIT_FLAGS.split()) as site:
        for process, written in zip(site.all, site.as_split, strict=True):
            shutil.copyfile(stored / process.file.relative_to(tmp_path), process.file)
            assert written == process.config
        site.take_free_ports()
        site.start()
        assert site.parent.connect("A1", "B2")[0] == 201
        assert [site[name].get("view")["scheme"] for name in "AB"] == ["spavt", "mhcp"]


@pytest.mark.testbed
@pytest.mark.parametrize("stored", ON_TESTBED, ids=opening.name_of)
def test_stored_lightpaths_come_back_at_their_addresses(stored, tmp_path):
    folder = shutil.copytree(stored, tmp_path / "halo")
    opening.restore_stores(stored, folder)
    saved = json.loads((stored / "plan.json").read_text())
    with running(folder, *opening.arguments_of(stored)) as lab:
        shown = lab.json("show")
        for key in ("lightpaths", "circuits"):
            assert len(shown[key]) == len(saved[key])
            assert all(a.items() >= b.items() for a, b in zip(shown[key], saved[key], strict=True))
        assert shown["spare"] == saved["spare"] != {}
        lab.run("verify")
        assert lab.pings("A1", (stored / "address").read_text().strip())
