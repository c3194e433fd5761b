from random import Random

import networkx as nx
import pytest

from halo_sdn.controller.errors import BadInput
from halo_sdn.controller.formats.load import load_network, network_from
from halo_sdn.controller.model.partition import partition, partition_by
from halo_sdn.controller.model.survey import survey


def network_of(graph):
    links = [list(ends) for ends in graph.edges()]
    return network_from({"domains": {"all": list(graph)}, "links": links})


def insides(network):
    graph = nx.MultiGraph([link.ends for link in network.links])
    graph.add_nodes_from(network.nodes)
    return [graph.subgraph(nodes) for nodes in network.domains.values()]


@pytest.mark.parametrize("seed", range(30))
def test_any_multigraph_splits_into_connected_domains(seed):
    random = Random(seed)
    size = random.randint(2, 16)
    graph = nx.empty_graph(size, nx.MultiGraph)
    graph.add_edges_from(random.sample(range(size), 2) for _ in range(random.randint(0, 3 * size)))
    count, said = random.randint(1, size), []
    network = partition(network_of(graph), count, said.append)
    assert len(network.domains) == count
    assert sorted(int(node) for nodes in network.domains.values() for node in nodes) == list(graph)
    if nx.number_connected_components(graph) <= count:
        assert all(map(nx.is_connected, insides(network)))
    else:
        assert said or count == 1
    unavoidable = {frozenset(map(str, ends)) for ends in nx.bridges(graph)}
    for inside, found in zip(insides(network), survey(network), strict=True):
        assert found.components == nx.number_connected_components(inside)
        bridges = set(map(frozenset, nx.bridges(inside))) - unavoidable
        assert {frozenset(network.link[link].ends) for link in found.inner_bridges} == bridges


@pytest.mark.parametrize(
    ("graph", "count"), [(nx.grid_2d_graph(6, 6), 4), (nx.ring_of_cliques(5, 4), 5)]
)
def test_an_even_split_without_bridges_is_found(graph, count):
    network = partition(network_of(nx.convert_node_labels_to_integers(graph)), count)
    for inside in insides(network):
        assert abs(len(inside) - len(graph) / count) <= 1 and not nx.has_bridges(inside)


def test_a_large_network_is_balanced():
    network = load_network("topohub:gabriel/500/0", domains=20)
    assert all(nx.is_connected(inside) and 18 <= len(inside) <= 32 for inside in insides(network))


def test_stray_nodes_do_not_use_up_the_domains():
    graph = nx.cycle_graph(12)
    graph.add_nodes_from(range(12, 15))
    network = partition(network_of(graph), 3)
    assert all(inside.number_of_edges() >= 2 for inside in insides(network))


@pytest.mark.parametrize("count", [0, 12])
def test_a_count_out_of_range(count):
    with pytest.raises(BadInput, match="from 1 to 11"):
        load_network("njlata", domains=count)


def test_domains_by_an_attribute():
    graph = nx.path_graph("ABCD")
    graph.add_node("E")
    attributes = {"A": {"Country": "NO"}, "B": {}, "C": {"Country": "SE"}, "D": {}, "E": {}}
    network = partition_by(network_of(graph), attributes, "country")
    assert network.domains == {"NO": ("A", "B"), "SE": ("C", "D"), "other": ("E",)}
    with pytest.raises(BadInput, match="did you mean 'Country'"):
        partition_by(network, attributes, "Contry")
