"""A domain's controller restarts during cuts, and hears of them one switch at a time."""

from itertools import permutations

import pytest

from halo_sdn.apps.deployment.folder import DeploymentFolder
from halo_sdn.apps.deployment.timeline import Timeline
from tests.apps.services.by_hand import split
from tests.live import until


def restorations(site, who):
    """Each time that `who` gave a lightpath a restoration path (True) or took it away (False)."""
    events = Timeline(DeploymentFolder(site.parent.folder.parent)).read_new()
    return [e.details["active"] for e in events if (e.who, e.kind) == (who, "restoration")]


def let_the_parent_catch_up(site):
    """Send the news that a domain sends in the background, and wait for the parent to act."""
    news = {"settle": True, "cuts": True}
    assert site.parent.call("POST", "news", news, site.parent.peer_tokens["A"])[0] == 204


def restart_without_switches(domain):
    domain.kill()
    domain.mocked = False
    domain.spawn()
    domain.wait_until_serving()


def connect_switch(domain, node):
    domain.plug_in(node)
    heard = {link for link in domain.cut if set(link.split("-")) & set(domain.switches)}
    until(lambda: node not in domain.get("status")["waiting"])
    until(lambda: set(domain.get("view")["dark"]) == heard)


@pytest.fixture
def restored(tmp_path):
    """A3-A1 is cut under a lightpath of A's and one of the parent's. A2-B2 is cut under none."""
    with split(tmp_path, None, "--scheme", "none", "--restore") as site:
        site.start()
        assert site["A"].connect("A3", "A1")[0] == site.parent.connect("A3", "B1")[0] == 201
        site["A"].cut = "A3-A1", "A2-B2"
        site.start("A")
        until(lambda: restorations(site, "domain A") == restorations(site, "parent") == [True])
        yield site


def test_restoration_paths_stay_in_whatever_order_the_switches_connect(restored):
    site, domain = restored, restored["A"]
    for order in permutations(domain.config["switches"]):
        restart_without_switches(domain)
        let_the_parent_catch_up(site)
        for node in order:
            connect_switch(domain, node)
            let_the_parent_catch_up(site)
        assert restorations(site, "domain A") == restorations(site, "parent") == [True], order


def test_a_repair_while_the_controller_was_away_counts_once_every_switch_is_heard(restored):
    site, domain = restored, restored["A"]
    domain.cut = ()
    restart_without_switches(domain)
    for node in ("A1", "A2"):
        connect_switch(domain, node)
    let_the_parent_catch_up(site)
    assert restorations(site, "domain A") == restorations(site, "parent") == [True]

    connect_switch(domain, "A3")
    until(lambda: restorations(site, "domain A") == restorations(site, "parent") == [True, False])


def test_a_dead_switch_is_not_waited_for(tmp_path):
    """Its neighbours say that all its links are down, so it has nothing to add."""
    (network := tmp_path / "network.yaml").write_text(
        "links: [[a, b], [b, c], [c, a], [a, dead], [dead, b]]"
    )
    with split(tmp_path, network, "--scheme", "none", "--restore") as site:
        ((name, domain),) = site.domains.items()
        who = f"domain {name}"
        site.start()
        assert domain.connect("a", "c")[0] == 201
        domain.cut = ("c-a",)
        site.start(*site.domains)
        until(lambda: restorations(site, who) == [True])

        domain.cut = "a-dead", "dead-b"
        restart_without_switches(domain)
        for node in "abc":
            connect_switch(domain, node)
        until(lambda: restorations(site, who) == [True, False])
