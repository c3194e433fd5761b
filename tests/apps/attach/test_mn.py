"""`mn` itself, with Open vSwitch's and Mininet's stock settings, and one Mininet after another."""

import pytest

from tests.apps.attach.hosts import SCRIPT, TWO_DOMAINS, cut, run_remedy
from tests.plan_checker import check_plan

pytestmark = pytest.mark.testbed

MN = "mn", "--controller", "remote,port=6653", "--switch", "ovs,datapath=user", "--topo"


@pytest.fixture(scope="module")
def attached(machine):
    with machine.attached("--on-demand", "--controllers", 2):
        yield machine


def test_on_a_tree_traffic_flows_with_stock_settings_and_is_unprotected(attached):
    with attached.mininet(*MN, "tree,2,2") as mininet:
        attached.wait_ready(links=2)
        assert mininet.pingall() == (0, 12)
        assert mininet.pings("h1", "h4", "-Mdo", "-s1472")
        plan = attached.json("show")
        assert [path["unprotected"] for path in plan["lightpaths"]] == [["s1-s2", "s1-s3"]] * 4
        assert [each["node"] for each in plan["local"]] == ["s2", "s3"]
        assert "Unprotected, as bridges of the network" in attached.halo("show").stdout
        assert len(attached.json("verify")["unprotected"]) == 4


def test_a_torus_is_not_called_protected_until_the_named_settings_are_mended(attached):
    with attached.mininet(*MN, "torus,3,3") as mininet:
        both = {"vlan-limit", "MTU"}
        waiting = attached.wait_for(lambda status: status["waiting"].keys() == both)["waiting"]
        assert mininet.pingall() == (0, 72)
        assert all(path["unprotected"] for path in attached.json("show")["lightpaths"])
        faults = attached.json("verify", status=1)["faults"]
        assert {fault["text"][1:-1] for fault in faults} == {text[1:] for text in waiting.values()}

        run_remedy(attached, waiting["vlan-limit"])
        assert "MTU" in attached.halo("verify", status=1).stdout
        attached.wait_for(lambda status: status["waiting"].keys() == {"MTU"})
        # The probe is right: on a detour a short ping passes, and a full-size one does not.
        cut(attached, mininet, "s1x1", "s1x2")
        assert mininet.pings("h1x1", "h1x2")
        assert not mininet.pings("h1x1", "h1x2", "-s1472", "-W1")
        cut(attached, mininet, "s1x1", "s1x2", "up")

        run_remedy(attached, waiting["MTU"])
        attached.wait_ready(links=18)
        assert attached.json("verify")["unprotected"] == {}
        check_plan(plan := attached.json("show"))
        attached.kill_controllers()
        for link in plan["network"]["links"]:
            cut(attached, mininet, *link["ends"])
            assert mininet.pingall() == (0, 72), link
            assert mininet.pings(*(f"h{end[1:]}" for end in link["ends"]), "-Mdo", "-s1472")
            cut(attached, mininet, *link["ends"], "up")
    # This Mininet has gone with no controller to see it go.
    for name in ("parent", "D2", "D1"):
        attached.halo("restart", name)


def test_halo_follows_from_one_mininet_to_the_next(attached):
    attached.vlan_limit(2)
    # The same names and addresses, cabled otherwise; and then a network that needs no D2.
    recabled = TWO_DOMAINS[0], TWO_DOMAINS[1].replace("h1-s1", "s1-s2 h1-s5")
    for network, links, hosts in [
        (TWO_DOMAINS, 8, 6),
        (recabled, 9, 6),
        (("s1 s9", "h1-s1 h2-s9 s1-s9 s1-s9"), 2, 2),
    ]:
        with attached.mininet(SCRIPT, *network) as mininet:
            attached.wait_ready(links)
            assert attached.json("show")["lightpaths"] == []
            assert mininet.pingall() == (0, hosts * (hosts - 1))
            check_plan(attached.json("show"))
            assert attached.json("verify")["ok"]
            if network is recabled:  # It is killed, so no port is seen to be deleted.
                attached.run(
                    "ovs-vsctl", *(word for n in range(1, 7) for word in ("--", "del-br", f"s{n}"))
                )
    attached.wait_for(lambda status: "switches" in status["waiting"])


def test_a_tree_over_two_domains_needs_neither_setting(attached):
    attached.vlan_limit(1)
    with attached.mininet(SCRIPT, "s1, s2 s3", "h2-s2 h3-s3 s1-s2 s1-s3") as mininet:
        mininet.value("[end.ifconfig('mtu 1500') for end in s1.intfList()]")
        assert attached.json("verify", status=None)["cut"] == []  # It probes the fibres afresh.
        attached.wait_ready(links=2)
        assert mininet.pings("h2", "h3", "-Mdo", "-s1472")
        assert len(attached.json("verify")["unprotected"]) == 1
        mininet.value("s1.intf('s1-eth1').ifconfig('mtu 1400')")
        (fault,) = attached.json("verify", status=1)["faults"]
        assert fault["text"].startswith("The MTU of s1-s2 ")


def test_each_subnet_gets_its_own_interface_of_a_router(attached):
    with attached.mininet(SCRIPT, "s1 s2", "h1-s1 h2-s2 h3-s1 h3-s2") as mininet:
        for line in (
            "h3 ip address add 11.0.0.3/8 dev h3-eth1",
            "h2 ifconfig h2-eth0 11.0.0.2/8",
        ):
            mininet(line)
        attached.wait_for(lambda status: status["ready"] and status["domains"]["D1"]["switches"])
        assert mininet.pings("h1", "10.0.0.3")
        assert mininet.pings("h2", "11.0.0.3")
