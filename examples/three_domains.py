#!/usr/bin/env python3
"""Three domains in Mininet, each with a remote controller of its own. It uses nothing of HALO's.

halo attach --controllers 3 --on-demand --detach
sudo python3 three_domains.py

s1 --- s2 ========= s5 --- s6          Each domain is a ring with one chord.
|  D1 / |           |  D2 / |          Host hN is at switch sN, and has the address 10.0.0.N.
s4 --- s3           s8 --- s7          The interior switches s4, s8 and s12 have no host.
        \\\\                //
         s9 ---------- s10
         |     D3    /  |
         s12 --------- s11
"""

import argparse

from mininet.cli import CLI
from mininet.log import setLogLevel
from mininet.net import Mininet
from mininet.node import OVSSwitch, RemoteController

DOMAINS = [["s1", "s2", "s3", "s4"], ["s5", "s6", "s7", "s8"], ["s9", "s10", "s11", "s12"]]
BETWEEN_DOMAINS = [("s2", "s5"), ("s7", "s10"), ("s9", "s3")]


class DomainSwitch(OVSSwitch):
    """It calls only its own domain's controller, where a stock switch would call them all."""

    def start(self, controllers):
        own = (each for each, ring in zip(controllers, DOMAINS, strict=True) if self.name in ring)
        super().start(list(own))


def main():
    parser = argparse.ArgumentParser(description="Three domains in Mininet.")
    parser.add_argument("--datapath", choices=["kernel", "user"], default="kernel")
    datapath = parser.parse_args().datapath

    net = Mininet(switch=DomainSwitch, controller=RemoteController)
    fibres = []
    for number, ring in enumerate(DOMAINS):
        net.addController(f"c{number + 1}", ip="127.0.0.1", port=6653 + number)
        for name in ring:
            net.addSwitch(name, datapath=datapath)
        for name in ring[:3]:
            net.addLink(net.addHost(f"h{name[1:]}", ip=f"10.0.0.{name[1:]}/8"), name)
        a, b, c, d = ring
        fibres += [net.addLink(*ends) for ends in ((a, b), (b, c), (c, d), (d, a), (b, d))]
    fibres += [net.addLink(*ends) for ends in BETWEEN_DOMAINS]
    net.build()

    # On a detour a frame has two VLAN tags. The switches must read both, and fibres have room.
    net["s1"].vsctl("set Open_vSwitch . other_config:vlan-limit=2")
    for fibre in fibres:
        fibre.intf1.ifconfig("mtu 1508")
        fibre.intf2.ifconfig("mtu 1508")
    if datapath == "user":  # It fills in no checksums, so the hosts must.
        for host in net.hosts:
            host.cmd("ethtool --offload", host.defaultIntf(), "tx off")

    net.start()
    CLI(net)
    net.stop()


if __name__ == "__main__":
    setLogLevel("info")
    main()
