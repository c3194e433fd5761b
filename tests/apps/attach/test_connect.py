"""`halo connect` between hosts and between ports, under every scheme, and `--network`."""

import pytest

from halo_sdn.controller.schemes.registry import GROOMING, scheme_names
from tests.apps.attach.hosts import SCRIPT, TWO_DOMAINS, cut, listening, send
from tests.live import until
from tests.optics_checker import check_optics

pytestmark = pytest.mark.testbed

MARK = b"through a wire"
ADDRESSES = b"\xff" * 6 + b"\x02\0\0\0\0\x99"


@pytest.fixture(scope="module")
def mininet(machine):
    machine.vlan_limit(2)
    with machine.mininet(SCRIPT, *TWO_DOMAINS) as mininet:
        yield mininet


@pytest.fixture
def plain(machine, mininet):
    with machine.attached("--controllers", 2):
        machine.wait_ready(links=8)
        mininet.value("[host.cmd('ip neighbour flush all') for host in net.hosts]")
        yield machine


@pytest.mark.parametrize("scheme", [*scheme_names(), "spavt,D2=pcycle"])
def test_hosts_and_a_wire_survive_each_cut_with_no_controller(machine, mininet, scheme):
    protect = ["--protect", "mhcp"] if scheme in GROOMING else []
    # Hosts would go on probing the last scheme's peers, and so ask for lightpaths before HALO is
    # ready. After a refusal, a pair's frames are dropped for a second.
    mininet.value("[host.cmd('ip neighbour flush all') for host in net.hosts]")
    with machine.attached("--controllers", 2, "--on-demand", "--scheme", scheme, *protect):
        machine.wait_ready(links=8)
        machine.halo("connect", "s2:1", "s4:1")
        pairs = [("h3", "h6"), ("h1", "h3"), ("h1", "h7"), ("h7", "h6"), ("h2", "h4")]
        assert all(mininet.pings(*pair) for pair in pairs)
        proof, plan = machine.json("verify"), machine.json("show")
        assert (proof["services"], bool(proof["unprotected"])) == (5, scheme == "none")
        machine.kill_controllers()
        for link in plan["network"]["links"] if scheme != "none" else ():
            cut(machine, mininet, *link["ends"])
            assert all(mininet.pings(*pair, "-s1472") for pair in pairs), link
            cut(machine, mininet, *link["ends"], "up")


def test_hosts_that_have_never_spoken_are_joined_by_either_address(plain, mininet):
    by_ip = plain.json("connect", "10.0.0.3", "10.0.0.6")
    by_mac = plain.json("connect", "00:00:00:00:00:01", "00-00-00-00-00-04")
    assert by_ip["addresses"] == {"source": "10.0.0.3", "target": "10.0.0.6"}
    assert by_mac["addresses"] == {"source": "10.0.0.1", "target": "10.0.0.4"}
    assert mininet.pings("h3", "h6")
    assert mininet.pings("h4", "h1")
    assert not mininet.pings("h1", "h6", "-W1")
    until(lambda: any("they have no lightpath" in text for text in plain.events("client")))
    assert plain.json("connect", "10.0.0.6", "10.0.0.3")["id"] == by_ip["id"]

    for ends, status, words in [
        (("10.0.0.1", "10.0.0.99"), 2, "no host answers ARP for 10.0.0.99"),
        (("10.0.0.1", "02:00:00:00:00:63"), 2, "name it by its IPv4 address"),
        (("s1", "s4"), 2, "s1 is a switch, and not a host or a port; choose from"),
        (("s1:3", "s4:1"), 2, "s1:3 is the port of the fibre s1-s2"),
        (("s1:9", "s4:1"), 2, "s1 has no port 9"),
        (("h1", "h4"), 2, "'h1' is no host or client port"),
        (("10.0.0.1", "s2:1"), 2, "name two hosts, or two ports"),
        (("10.0.0.1", "00:00:00:00:00:01"), 2, "name two different"),
        (("s2:1", "s4:1"), 1, f"lightpath {by_mac['id']} ends at that port"),
    ]:
        assert words in plain.halo("connect", *ends, status=status).stderr
    for made in (by_ip, by_mac):
        plain.halo("disconnect", made["id"])
    assert not mininet.pings("h3", "h6", "-W1")
    assert plain.json("verify")["rules"] == 2 * 6  # Only the flows that lead to the controller.


def test_a_wire_takes_any_untagged_frame_and_counts_the_tagged(plain, mininet):
    made = plain.halo("connect", "s3:1", "s6-eth1")
    assert "VLAN tag" in made.stderr
    frames = [
        (ADDRESSES + b"\x88\xb5" + MARK).ljust(1514, b"."),
        (bytes.fromhex("0180c200000e") + ADDRESSES[6:] + b"\x88\xcc" + MARK).ljust(60, b"."),
        (bytes.fromhex("0180c2000000") + ADDRESSES[6:] + b"\x00\x2e" + MARK).ljust(60, b"."),
    ]
    tagged = (ADDRESSES + b"\x81\x00\x00\x07\x88\xb5" + MARK).ljust(64, b".")
    with listening(plain, mininet, "h6", MARK) as next_frame:
        for state in ("down", "up"):
            cut(plain, mininet, "s1", "s3", state)
            send(plain, mininet, "h3", tagged, *frames)
            assert sorted(next_frame() for _ in frames) == sorted(frames)
    until(lambda: plain.json("show")["dropped_tagged"] == {"1": 2})
    assert "wire 1 has dropped 2 frames" in plain.halo("show").stderr
    assert "ends at that port" in plain.halo("connect", "s1:1", "s6:1", status=1).stderr


def test_lightpaths_come_back_after_down_and_a_file_describes_the_fibres(
    machine, mininet, tmp_path
):
    (file := tmp_path / "net.yaml").write_text(
        "name: campus\nwavelengths: 12\nlinks:\n"
        "- {ends: [s4, s1], km: 120, wavelengths: 6, id: coast}\n"
        "- {ends: [s2, s3], km: 7}\n- [s5, s6]\n- [s6, nowhere]\n"
    )
    flags = "--controllers", 2, "--network", file
    with machine.attached(*flags):
        machine.wait_ready(links=8)
        machine.halo("connect", "10.0.0.3", "10.0.0.6")
        shown = machine.json("show")
        links = {
            link["id"]: (link.get("km"), link["wavelengths"]) for link in shown["network"]["links"]
        }
        assert (links["coast"], links["s2-s3"], links["s1-s2"]) == ((120, 6), (7, 12), (None, 12))
        assert any("s6-nowhere" in warning for warning in shown["warnings"])
        assert b"s6" not in b"".join(
            f.read_bytes() for f in machine.folder.glob("domains/D1/state*")
        )
        machine.halo("down")
        assert mininet.pings("h3", "h6")
        assert "nothing is up" in machine.halo("status", status=1).stderr
        assert "--forget" in machine.halo("attach", "--detach", status=2).stderr
        machine.halo("attach", "--detach", *flags)
        machine.wait_ready(links=8)
        again = machine.json("show")
        del again["summary"]["dijkstra_runs"], shown["summary"]["dijkstra_runs"]
        assert again == shown
        assert machine.json("verify")["ok"]


def test_a_discovered_network_keeps_continuity_and_a_flexible_grid(machine, mininet, tmp_path):
    assert "--network" in machine.halo("attach", "--grid", "flex", status=2).stderr
    (formats := tmp_path / "formats.yaml").write_text("[{name: any, gbps_per_slot: 25}]")
    flags = "--grid", "flex", "--formats", formats, "--conversion", "s2,s99"
    with machine.attached("--controllers", 2, "--on-demand", *flags):
        machine.wait_ready(links=8)
        pairs = [("h3", "h6"), ("h1", "h3"), ("h1", "h7")]
        assert all(mininet.pings(*pair) for pair in pairs)
        machine.halo("verify")
        plan = machine.json("show")
        check_optics(plan)
        assert {hop["width"] for path in plan["lightpaths"] for hop in path["working"]} == {5}
        assert "s2" in plan["optics"]["sites"]
        assert any("unknown node 's99'" in warning for warning in plan["warnings"])
