import pytest

from halo_sdn.controller.formats.load import load_network
from halo_sdn.controller.model.network import Demand
from halo_sdn.controller.schemes.options import Options
from tests.controller.hierarchy.world import World
from tests.plans import network_of

BRIDGED = network_of(
    "West-secret1 secret1-secret2 secret2-West secret2-secret3 secret3-secret4 secret4-East "
    "East-secret5 secret5-secret4 West-X X-Y Y-East",
    {"A": "West secret1 secret2 secret3 secret4 secret5 East", "B": "X Y"},
    wavelengths=4,
)


@pytest.mark.parametrize("scheme", ["mhcp", "nepc", "pcycle", "spavt", "msp", "green", "none"])
@pytest.mark.parametrize(
    "network", [load_network("us-regions", wavelengths=4), BRIDGED], ids=["us", "bridged"]
)
def test_the_parent_hears_and_stores_no_interior_node_or_link(network, scheme):
    inner = [link for link in network.links if len({network.domain_of[n] for n in link.ends}) == 1]
    borders = sorted({node for link in network.links if link not in inner for node in link.ends})
    secrets = [*(link.id for link in inner), *(set(network.nodes) - set(borders))]
    world, stored = World(network, scheme, Options(max_switch_us=12_000)), []
    world.carry([Demand(a, b, 12) for a in borders for b in borders if a < b] * 4)
    assert world.blocked
    assert world.parent.services()
    for domain in world.domains.values():
        domain.set_failed(link.id for link in inner[::2])
    world.parent.restore()
    stored += world.parent_disk.values()
    everything = repr([world.parent_topology, world.heard, stored, world.blocked])
    assert all(border in everything for border in borders)
    assert [secret for secret in secrets if secret in everything] == []
