"""A Mininet script that is told its network: `users_script.py "s1 s2, s3" "h1-s1 s1-s2 s2-s3"`.

The first argument has each controller's switches, and the second the links. A switch may be listed
for several controllers, and may have options, as in `s3:dpid=1`. It imports nothing of HALO's.
"""

import sys

from mininet.cli import CLI
from mininet.log import setLogLevel
from mininet.net import Mininet
from mininet.node import RemoteController


class UsersNet(Mininet):
    def switch_for(self, name, **options):
        return self.addSwitch(name, datapath="user", **options)

    def host_for(self, name):
        number = int(name[1:])
        return self.addHost(name, ip=f"10.0.0.{number}/8", mac=f"00:00:00:00:00:{number:02x}")

    def cable(self, a, b, **options):
        """Add a link. Once the network runs, it is plugged into the switches too."""
        link = self.addLink(a, b, **options)
        for end in (link.intf1, link.intf2):
            if end.node in self.hosts:
                end.node.cmd("ethtool --offload", end, "tx off")
            elif a[0] == b[0] == "s":
                end.ifconfig("mtu 1508")
            if self.built and end.node in self.switches:
                end.node.attach(end)
        return link.intf1.name

    def uncable(self, link):
        """Take a link out of its switches, and delete it."""
        for end in (link.intf1, link.intf2):
            if end.node in self.switches:
                end.node.detach(end)
        self.delLink(link)

    def start_switch(self, name, *numbers):
        self[name].start([RemoteController(f"c{n}", port=6653 + n) for n in numbers])


if __name__ == "__main__":
    setLogLevel("info")
    net, controllers = UsersNet(controller=None), {}
    for number, words in enumerate(sys.argv[1].split(",")):
        for name, *options in (word.split(":") for word in words.split()):
            if name not in net:
                net.switch_for(name, **dict(option.split("=") for option in options))
            controllers.setdefault(name, []).append(number)
    for ends in (link.split("-") for link in sys.argv[2].split()):
        for name in ends:
            if name not in net:
                net.host_for(name)
        net.cable(*ends)
    net.build()
    for name, numbers in controllers.items():
        net.start_switch(name, *numbers)
    CLI(net)
    net.stop()
