"""Real networks, whole and in three domains. `make census` plans them all; CI plans a sample."""

import csv
import os

import pytest

from halo_sdn.controller.formats.load import load_network
from tests.plan_checker import check_plan
from tests.plans import planned
from tests.support import OUTSIDE_NETWORKS, needs_outside_networks

CENSUS = OUTSIDE_NETWORKS / "census.csv"
ROWS = list(csv.DictReader(CENSUS.read_text().splitlines())) if OUTSIDE_NETWORKS.is_dir() else []
SCHEME = os.environ.get("HALO_TEST_SCHEME", "mhcp")
if os.environ.get("HALO_TEST_CENSUS") != "all":
    ROWS = [row for row in ROWS[::12] if int(row["nodes"]) <= 200]


@needs_outside_networks
@pytest.mark.parametrize("row", ROWS, ids=lambda row: row["file"])
def test_a_real_network_gets_a_sound_plan(row):
    joined = row["components"] == "1"
    for domains in (None, 3) if joined and int(row["nodes"]) >= 6 else (None,):
        network = load_network(CENSUS.parent / row["file"], domains=domains)
        plan = planned(network, "random:60", SCHEME).plan()
        check_plan(plan.document(), nodes=SCHEME == "nepc")
        assert len(plan.lightpaths) + len(plan.blocked) == 60
        assert plan.lightpaths or not joined
