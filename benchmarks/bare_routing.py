"""The peer and floor for `halo attach`: one Ryu app that routes on demand, with no protection.

Ryu's own topology app finds the links. Host n is known to be at port 1 of switch n. The app prints
a line once it listens, and another once it has every link.
"""

# Eventlet must patch the standard library before anything else imports it.
import halo_sdn.apps.openflow.eventlet_patch  # noqa: F401

# isort: split
import sys
from itertools import pairwise
from typing import Any

import networkx as nx
from os_ken import cfg
from os_ken.topology import event, switches

from halo_sdn.apps.discovery.frames import arp_reply, read_frame
from halo_sdn.apps.openflow.framework import (
    App,
    app_manager,
    handler,
    hub,
    ofp,
    ofp_event,
    ofp_handler,
    parser,
)
from halo_sdn.apps.openflow.listener import Listener

_HOST_PORT = 1


class BareRouting(App):  # type: ignore[misc]
    OFP_VERSIONS = (ofp.OFP_VERSION,)

    def __init__(self, links: int) -> None:
        super().__init__()
        self.links, self.graph = links, nx.MultiDiGraph()
        self.datapaths: dict[int, Any] = {}
        self.barriers = hub.Queue()

    @handler.set_ev_cls(event.EventSwitchEnter)  # type: ignore[untyped-decorator]
    def switch_entered(self, news: Any) -> None:
        datapath = self.datapaths[news.switch.dp.id] = news.switch.dp
        _add_flow(datapath, 0, ofp.OFPP_CONTROLLER, in_port=_HOST_PORT)

    @handler.set_ev_cls(event.EventLinkAdd)  # type: ignore[untyped-decorator]
    def link_found(self, news: Any) -> None:
        self.graph.add_edge(news.link.src.dpid, news.link.dst.dpid, news.link.src.port_no)
        if self.graph.number_of_edges() == 2 * self.links:
            print(flush=True)

    @handler.set_ev_cls(ofp_event.EventOFPBarrierReply)  # type: ignore[untyped-decorator]
    def barrier_passed(self, news: Any) -> None:
        self.barriers.put(news)

    @handler.set_ev_cls(ofp_event.EventOFPPacketIn)  # type: ignore[untyped-decorator]
    def frame_arrived(self, news: Any) -> None:
        datapath, frame = news.msg.datapath, news.msg.data
        read = read_frame(frame) if news.msg.match["in_port"] == _HOST_PORT else None
        if read and read.asks_for and read.sender_ip:
            mac = _mac(int(read.asks_for.rpartition(".")[2]))
            _send(datapath, arp_reply(mac, read.asks_for, read.source, read.sender_ip))
        elif read and read.destination_ip:
            hub.spawn(self.route, datapath.id, int(read.destination[-2:], 16), frame)

    def route(self, source: int, target: int, frame: bytes) -> None:
        """Install a shortest path both ways, and then deliver the frame that asked for it."""
        nodes = nx.shortest_path(self.graph, source, target)
        for way in (nodes, nodes[::-1]):
            ports = [min(self.graph[here][there]) for here, there in pairwise(way)]
            for node, port in zip(way, [*ports, _HOST_PORT], strict=True):
                _add_flow(self.datapaths[node], 1, port, eth_dst=_mac(way[-1]))
        for node in nodes:
            self.datapaths[node].send_barrier()
        for _ in nodes:
            self.barriers.get()
        _send(self.datapaths[source], frame, ofp.OFPP_TABLE)


def _mac(host: int) -> str:
    return f"00:00:00:00:00:{host:02x}"


def _add_flow(datapath: Any, priority: int, port: int, **fields: object) -> None:
    output = parser.OFPActionOutput(port, ofp.OFPCML_NO_BUFFER)
    apply = parser.OFPInstructionActions(ofp.OFPIT_APPLY_ACTIONS, [output])
    match = parser.OFPMatch(**fields)
    datapath.send_msg(
        parser.OFPFlowMod(datapath, priority=priority, match=match, instructions=[apply])
    )


def _send(datapath: Any, frame: bytes, port: int = _HOST_PORT) -> None:
    actions = [parser.OFPActionOutput(port)]
    datapath.send_msg(
        parser.OFPPacketOut(datapath, ofp.OFP_NO_BUFFER, ofp.OFPP_CONTROLLER, actions, frame)
    )


def main(port: str, links: str) -> None:
    cfg.CONF(["--observe-links"])
    manager = app_manager.AppManager.get_instance()
    manager.instantiate(ofp_handler.OFPHandler)
    for app in (
        manager.instantiate(switches.Switches),
        manager.instantiate(BareRouting, int(links)),
    ):
        app.start()
    Listener(("127.0.0.1", int(port)), None, sys.exit)
    print(flush=True)
    hub.Event().wait()


if __name__ == "__main__":
    main(*sys.argv[1:])
