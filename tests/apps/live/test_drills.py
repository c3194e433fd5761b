import os

import pytest

from tests.live import processes_of
from tests.support import OUTSIDE_NETWORKS, halo, halo_json, needs_outside_networks

pytestmark = pytest.mark.testbed

GEANT = OUTSIDE_NETWORKS / "zoo/gml/Geant2012.gml"
#: Each scheme meets real frames here, most of them in one domain beside others.
DRILLS = [
    ("three-domains", "--scheme", "ldccl"),
    ("three-domains", "--scheme", "spp"),
    ("three-domains", "--scheme", "A=ssp,B=msp", "--reserve", "exact"),
    ("three-domains", "--scheme", "green", "--protect", "mhcp"),
    ("us-regions", "--scheme", "West=spavt,Central=pcycle,Southeast=ldccl,Northeast=dedicated"),
    pytest.param((str(GEANT), "--domains", "4"), marks=needs_outside_networks, id="Geant2012"),
]
if os.environ.get("HALO_TEST_DRILLS") == "all":
    DRILLS += [
        *(("three-domains", "--scheme", s) for s in ("pcycle", "spavt", "ssp", "msp", "dedicated")),
        ("three-domains", "--reserve", "exact"),
        ("njlata",),
        ("topohub:sndlib/nobel-eu", "--domains", "4"),
    ]


def drill(folder, *arguments):
    report = halo_json("drill", *arguments, "--dir", folder)
    for failure in (*report["cuts"], *report.get("nodes", ())):
        assert failure["survived"] == failure["protected"], failure
        assert failure["misdelivered"] == failure["others_lost"] == 0, failure
    assert sum(cut["survived"] for cut in report["cuts"]) >= report["accepted"] > 0
    assert not processes_of(folder)
    return report


def test_every_lightpath_survives_every_cut_of_the_us_backbone(tmp_path):
    report = drill(tmp_path, "us-regions", "--demands", "random:40")
    assert (report["accepted"], len(report["cuts"])) == (40, 42)
    assert all(cut["survived"] == cut["affected"] for cut in report["cuts"])
    assert report["noise_ms"] > 0


@pytest.mark.parametrize("arguments", DRILLS, ids=" ".join)
def test_a_drill_passes(tmp_path, arguments):
    drill(tmp_path, *arguments, "--demands", "random:12")


def test_transit_traffic_survives_a_dead_node_under_nepc(tmp_path):
    report = drill(tmp_path, "us-regions", "--scheme", "nepc", "--nodes", "--demands", "random:15")
    assert sum(node["survived"] for node in report["nodes"]) > 3


def test_a_drill_sees_that_unprotected_lightpaths_go_down(tmp_path):
    report = halo_json(
        "drill", "three-domains", "--scheme", "none", "--demands", "random:3", "--dir", tmp_path
    )
    assert sum(cut["affected"] for cut in report["cuts"]) > 0
    assert not any(cut["survived"] for cut in report["cuts"])


def test_the_demo_tells_of_each_outage(tmp_path):
    told = halo("demo", "--dir", tmp_path).stdout
    assert told.count("survived, dark for") >= 6
    assert "LOST" not in told
