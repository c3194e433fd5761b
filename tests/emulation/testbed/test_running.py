"""A running testbed: its cabling, cuts, addresses, and commands run on its hosts."""

import json
import re
import subprocess
import sys

import pytest

from halo_sdn.controller.errors import BadInput
from halo_sdn.controller.model.wiring import wire
from halo_sdn.controller.rules.clients import Service
from tests.emulation.triangle import BARE, PROTECTED, TRIANGLE, A, B, C, on_switches, pings

pytestmark = pytest.mark.testbed

RECEIVE = """
import socket
server = socket.create_server(("", 5001))
print(flush=True)
print(len(server.accept()[0].makefile("rb").read()))
"""
SEND = "import socket, sys; socket.create_connection((sys.argv[1], 5001), 9).sendall(bytes(2**21))"


def test_switches_are_cabled_as_the_wiring_says(triangle):
    for node, switch in wire(TRIANGLE).items():
        bridge = triangle.bridge(node)
        shown = on_switches(triangle, "ovs-ofctl", "show", bridge)
        assert f"dpid:{switch.dpid:016x}" in shown
        ports = {name: int(port) for port, name in re.findall(r"(\d+)\((\S+)\)", shown)}
        assert len(ports) == len(switch.ports) + 1
        for link, port in switch.ports.items():
            assert ports[triangle.interface(link, node)] == port
        name = on_switches(triangle, "ovs-vsctl", "br-get-external-id", bridge, "node")
        assert name == f"{node}\n"


@pytest.mark.parametrize("silent", [False, True])
def test_one_of_two_parallel_fibres_is_cut_alone(triangle, silent):
    addresses = triangle.attach([PROTECTED, BARE])
    triangle.cut(["ab2"], silent)
    triangle.cut(["bc"])  # No detour is left, and the switches reconfigure their ports.
    assert triangle.cut_links() == ["ab2", "bc"]
    for node in (A, B):
        carrier = f"/sys/class/net/{triangle.interface('ab2', node)}/operstate"
        assert (on_switches(triangle, "cat", carrier) == "up\n") == silent
    assert pings(triangle, A, addresses["protected"].target)
    assert not pings(triangle, A, addresses["bare"].target)
    triangle.repair(["ab2"])
    assert triangle.cut_links() == ["bc"]
    assert pings(triangle, B, addresses["bare"].source)


def test_full_size_tcp_takes_a_detour_with_two_tags(triangle):
    target = triangle.attach([PROTECTED])["protected"].target
    triangle.cut(["ab", "ab2"])
    receive = triangle.host_command(B, [sys.executable, "-c", RECEIVE])
    with subprocess.Popen(receive, stdout=subprocess.PIPE) as receiver:
        try:
            receiver.stdout.readline()
            subprocess.run(
                triangle.host_command(A, [sys.executable, "-c", SEND, target]), check=True
            )
            assert int(receiver.stdout.readline()) == 2**21
        finally:
            receiver.terminate()


def test_bad_names_change_nothing(triangle):
    with pytest.raises(BadInput, match="did you mean 'bc'"):
        triangle.cut(["ab", "bcc"])
    with pytest.raises(BadInput, match="unknown node"):
        triangle.attach([Service("good", A, C), Service("bad", A, "nowhere")])
    assert triangle.cut_links() == []
    assert "good" not in triangle.attached()


def test_a_host_has_its_services_addresses_and_no_other_route(triangle):
    def listed(what):
        return json.loads(subprocess.check_output(triangle.host_command(C, ["ip", "-j", what])))

    services = [Service("one", A, C), Service("two", C, B)]
    addresses = triangle.attach(services)
    assert triangle.attach(services) == addresses
    own = {route["prefsrc"] for route in listed("route")}
    assert own == {addresses["one"].target, addresses["two"].source}
    triangle.detach(["one", "two", "never attached"])
    assert listed("route") == []
    assert [link["ifname"] for link in listed("link")] == ["lo", "eth0"]


def test_a_command_keeps_its_input_folder_and_status(triangle, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    command = triangle.host_command(A, ["sh", "-c", "cat; pwd -P; exit 7"])
    done = subprocess.run(command, input="in ", text=True, capture_output=True)
    assert (done.returncode, done.stdout) == (7, f"in {tmp_path.resolve()}\n")
