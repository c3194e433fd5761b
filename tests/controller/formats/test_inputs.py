"""Small files of each kind that users have. `inputs/expected.csv` has what each must give."""

import csv
from pathlib import Path

import pytest

from halo_sdn.controller.errors import BadInput
from halo_sdn.controller.formats.demands import load_demands
from halo_sdn.controller.formats.load import load_network
from halo_sdn.controller.model.network import Demand
from tests.support import OUTSIDE_NETWORKS, needs_outside_networks

INPUTS = Path(__file__).with_name("inputs")
with (INPUTS / "expected.csv").open(encoding="utf-8") as listing:
    EXPECTED = {row["file"]: row for row in csv.DictReader(listing)}
#: A row's `or_refusal` allows a refusal with that word in it. These are the files that get one.
REFUSED = ("spaces-a.edgelist", "mininet-a.py", "foreign-json-a.json")
MORE = OUTSIDE_NETWORKS / "more"


def figures(network):
    return {
        "nodes": len(network.nodes),
        "links": len(network.links),
        "km": sum(link.km or 0 for link in network.links),
        "domains": len(network.domains),
    }


@pytest.mark.parametrize("file", sorted(EXPECTED.keys() - REFUSED))
def test_a_small_file_gives_its_figures(file):
    row = EXPECTED[file]
    if row["demands_on"]:
        spec = f"{INPUTS / file}@{row['rate']}".removesuffix("@")
        network = load_network(INPUTS / row["demands_on"])
        found = {"lightpaths": len(load_demands(spec, network, seed=0))}
    else:
        found = figures(load_network(INPUTS / file))
    wanted = {key: float(row[key]) for key in found if row[key]}
    assert wanted and {key: found[key] for key in wanted} == pytest.approx(wanted)


@pytest.mark.parametrize("file", REFUSED)
def test_a_refusal_names_its_cause(file):
    with pytest.raises(BadInput) as caught:
        load_network(INPUTS / file)
    assert EXPECTED[file]["or_refusal"] in str(caught.value).removeprefix(str(INPUTS / file))


@pytest.mark.parametrize("file", [x for x in EXPECTED if not EXPECTED[x]["demands_on"]])
def test_one_line_says_what_a_file_was_taken_for(file):
    said = []
    if file not in REFUSED:
        load_network(INPUTS / file, warn=said.append, tell=said.append)
    lines = [line for line in said if ": read as " in line]
    # There is no doubt about HALO's own format.
    assert len(lines) == (file not in REFUSED and not file.endswith(".yaml"))


@needs_outside_networks
@pytest.mark.parametrize(
    ("file", "nodes", "links", "km"),
    [
        ("asso-nsfnet-matrix.txt", 16, 19, 21_387),
        ("cfrrl-Abilene", 12, 15, 0),
        ("gnpy-mesh.xls", 5, 6, 590),
        ("gnpy-yang-topology.json", 13, 15, 1170),
        ("n2p-example7nodes.n2p", 7, 8, 2183),
        ("n2p-niw_example7nodes_ip_2.n2p", 7, 8, 2183),
        ("n2p-niw_example7nodes_ipOverWdm.n2p", 7, 8, 2183),
    ],
)
def test_other_peoples_networks(file, nodes, links, km):
    wanted = {"nodes": nodes, "links": links, "km": km, "domains": 1}
    assert figures(load_network(MORE / file)) == pytest.approx(wanted, abs=0.5)


@needs_outside_networks
@pytest.mark.parametrize(
    ("workbook", "converted"),
    [
        ("gnpy-coronet.xlsx", "CORONET_Global_Topology.json"),
        ("gnpy-mesh.xls", "meshTopologyExampleV2.json"),
    ],
)
def test_a_gnpy_workbook_gives_the_links_that_gnpy_made_of_it(workbook, converted):
    def lengths(network):
        return {
            frozenset(end.removeprefix("roadm ") for end in link.ends): link.km
            for link in network.links
        }

    ours = lengths(load_network(MORE / workbook))
    gnpys = lengths(load_network(OUTSIDE_NETWORKS / "gnpy" / converted))
    assert ours == pytest.approx({ends: gnpys[ends] for ends in ours}, abs=0.01)


@needs_outside_networks
@pytest.mark.parametrize("network", ["gnpy-mesh.xls", "gnpy-yang-topology.json"])
@pytest.mark.parametrize("services", ["gnpy-mesh.xls", "gnpy-mesh-services.json"])
def test_gnpys_services_fit_either_form_of_its_network(network, services):
    # The requests are for 100, 200, 60, 150, 20, 300, 400 and 400 Gb/s.
    network = load_network(MORE / network)
    for rate, lightpaths in (("", 8), ("@100", 18), ("@100G", 18), ("@200", 11)):
        assert len(load_demands(f"{MORE / services}{rate}", network, seed=0)) == lightpaths


@needs_outside_networks
@pytest.mark.parametrize("file", ["n2p-tm7nodes.n2p", "n2p-niw_example7nodes_ipOverWdm.n2p"])
def test_net2plans_traffic_fits_its_network_however_that_is_divided(file):
    network = load_network(MORE / "n2p-niw_example7nodes_ipOverWdm.n2p", domains=3)
    demands = load_demands(f"{MORE / file}@10", network, seed=0)
    assert len(set(demands)) == 21
    assert demands.count(Demand("Madrid", "Barcelona")) == 2
