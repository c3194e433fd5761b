"""A small network with awkward names, and fixed OpenFlow rules for it that need no controller."""

import subprocess

from halo_sdn.controller.model.network import Link, Network
from halo_sdn.controller.rules.clients import Service, client_mac

A, B, C = 'Zürich "Hauptbahnhof" $(Nord) 1', 'Zürich "Hauptbahnhof" $(Nord) 2', "東京"
#: Ports: the client is 1. At A: ab 2, ab2 3, ca 4. At B: ab 2, ab2 3, bc 4. At C: bc 2, ca 3.
TRIANGLE = Network(
    "triangle",
    {"west": (A, B), "east": (C,)},
    (Link("ab", (A, B), 8), Link("ab2", (A, B), 8), Link("bc", (B, C), 8), Link("ca", (C, A), 8)),
)
#: The first works over ab, with a detour through C under two tags. The second has only ab2.
PROTECTED, BARE = Service("protected", A, B), Service("bare", A, B)


def on_switches(testbed, *argv, text=""):
    """Run a command in the switches' namespace, and return its output."""
    command = testbed.switch_command(argv)
    return subprocess.run(command, input=text, text=True, stdout=subprocess.PIPE, check=True).stdout


def ofctl(testbed, command, node, *lines):
    bridge = testbed.bridge(node)
    on_switches(testbed, "ovs-ofctl", "-OOpenFlow13", command, bridge, "-", text="\n".join(lines))


def install(testbed):
    """Install the rules that carry PROTECTED and BARE."""

    def tag(number):
        return f"push_vlan:0x8100,set_field:{0x1000 | number}->vlan_vid"

    for node, far_end in ((A, True), (B, False)):
        ofctl(
            testbed,
            "add-groups",
            node,
            f"group_id=2,type=indirect,bucket={tag(8)},output:4",
            f"group_id=1,type=ff,bucket=watch_port:2,output:2,bucket=watch_port:4,{tag(7)},group:2",
        )
        ofctl(
            testbed,
            "add-flows",
            node,
            f"in_port=1,dl_dst={client_mac(PROTECTED.id, at_target=far_end)},actions=group:1",
            f"in_port=1,dl_dst={client_mac(BARE.id, at_target=far_end)},actions=output:3",
            "in_port=2,actions=output:1",
            "in_port=3,actions=output:1",
            "in_port=4,dl_vlan=8,actions=pop_vlan,goto_table:1",
            "table=1,dl_vlan=7,actions=pop_vlan,output:1",
        )
    ofctl(testbed, "add-flows", C, "in_port=2,actions=output:3", "in_port=3,actions=output:2")


def pings(testbed, node, address):
    """Whether a full-size ping is answered."""
    argv = ["ping", "-c1", "-i0.1", "-w2", "-s1472", "-Mdo", address]
    return subprocess.run(testbed.host_command(node, argv), capture_output=True).returncode == 0
