"""The links' figures, held against GNPy's propagation through the whole designed network.

The networks are those that come with GNPy. With `-s`, the errors are printed.
"""

import json
import random
from copy import deepcopy
from importlib.resources import files
from itertools import pairwise, permutations
from math import inf, log10

import networkx as nx
import pytest

from halo_sdn.controller.model.modulation import gsnr_of, noise_of
from tests.support import halo, halo_json, needs_gnpy

pytestmark = needs_gnpy
CONUS = "CORONET_CONUS_Topology.json"


def example(name):
    return files("gnpy") / "example-data" / name


class PlainGnpy:
    """GNPy as its own scripts use it, with none of HALO's code."""

    def __init__(self, topology, equipment="eqpt_config.json"):
        from gnpy.tools.json_io import load_equipment, network_from_json
        from gnpy.tools.worker_utils import designed_network

        self.equipment = load_equipment(example(equipment))
        document = json.loads(example(topology).read_text(encoding="utf-8"))
        network = network_from_json(document, self.equipment)
        self.network, self.request, _ = designed_network(self.equipment, network)
        self.transceivers = [x for x in self.network if type(x).__name__ == "Transceiver"]

    def send(self, source, target):
        """The ROADMs on the shortest route between two transceivers, and the receiver after it."""
        from gnpy.topology.request import propagate

        path = deepcopy(nx.dijkstra_path(self.network, source, target))
        propagate(path, self.request, self.equipment)
        return [x.uid for x in path if type(x).__name__ == "Roadm"], path[-1]


def figures_along(roadms, links):
    by_ends = {frozenset(link["ends"]): link["gsnr_db"] for link in links}
    return [by_ends[frozenset(hop)] for hop in pairwise(roadms)]


def combined(figures):
    return gsnr_of(sum(map(noise_of, figures)))


def worst(title, errors):
    errors = list(errors)
    print(f"\n{title}: {min(errors):+.3f} to {max(errors):+.3f} dB")
    return max(map(abs, errors))


@pytest.fixture(scope="module")
def conus_links():
    return halo_json("noise", example(CONUS))["links"]


@pytest.fixture(scope="module")
def routes(conus_links):
    """For 50 routes of CORONET CONUS, HALO's figure for each link, and GNPy's receiver."""
    gnpy = PlainGnpy(CONUS)
    pairs = random.Random(1).sample(list(permutations(gnpy.transceivers, 2)), 50)
    sent = [gnpy.send(*pair) for pair in pairs]
    return [(figures_along(roadms, conus_links), receiver) for roadms, receiver in sent]


def test_the_combined_figure_is_that_of_a_whole_propagation(routes):
    assert worst("combined", (combined(x) - min(end.raw_snr) for x, end in routes)) < 0.01


def test_the_plain_sum_would_be_too_hopeful(routes):
    sums = [(-10 * log10(sum(10 ** (-db / 10) for db in x)), end) for x, end in routes]
    assert worst("sum of 1/GSNR", (db - min(end.raw_snr) for db, end in sums)) > 0.1


def test_the_manuals_conversion_gives_what_gnpy_holds_against_a_required_osnr(routes):
    def at_receiver(gsnr_db):
        return -10 * log10(10 ** (-(gsnr_db + 4.08) / 10) + 10**-4.0 + 10**-3.8)

    worst("unconverted", (combined(x) - min(end.snr) for x, end in routes))
    errors = (at_receiver(combined(x)) - min(end.snr_01nm) for x, end in routes)
    assert worst("converted to 0.1 nm", errors) < 0.01


def test_lengths_alone_give_the_same_as_a_topology_of_bare_fibres(conus_links, tmp_path):
    halo("import", example(CONUS), "-o", tmp_path / "conus.yaml")
    assert halo_json("noise", tmp_path / "conus.yaml")["links"] == conus_links


@pytest.mark.parametrize(
    ("topology", "equipment"),
    [
        ("meshTopologyExampleV2.json", "eqpt_config.json"),
        ("Sweden_OpenROADMv5_example_network.json", "eqpt_config_openroadm_ver5.json"),
    ],
)
def test_a_link_has_its_worse_direction_over_its_own_amplifiers(topology, equipment):
    links = halo_json("noise", example(topology), "--equipment", example(equipment))["links"]
    gnpy, worse = PlainGnpy(topology, equipment), {}
    for pair in permutations(gnpy.transceivers, 2):
        if sum(type(x).__name__ == "Roadm" for x in nx.dijkstra_path(gnpy.network, *pair)) == 2:
            roadms, receiver = gnpy.send(*pair)
            ends = frozenset(roadms)
            worse[ends] = min(worse.get(ends, inf), *receiver.raw_snr)
    found = {frozenset(link["ends"]): link["gsnr_db"] for link in links}
    assert len(worse) > 0.8 * len(links)
    assert worst(topology, (found[ends] - db for ends, db in worse.items())) < 0.001


def test_the_workbook_gives_the_same_as_its_json():
    forms = (halo_json("noise", example(f"meshTopologyExampleV2.{x}")) for x in ("xls", "json"))
    from_workbook, from_json = (
        {frozenset(x.removeprefix("roadm ") for x in link["ends"]): link["gsnr_db"] for link in f}
        for f in (form["links"] for form in forms)
    )
    assert from_workbook == pytest.approx(from_json, abs=0.01)
