"""A Ryu app that logs each lightpath's traffic: `halo attach --app traffic_monitor.py`.

It runs in each domain's controller, and writes to that domain's log. `os_ken` would do as well as
`ryu` in the imports. HALO gives it `self.halo`.
"""

from ryu.base import app_manager
from ryu.controller import ofp_event
from ryu.controller.handler import DEAD_DISPATCHER, MAIN_DISPATCHER, set_ev_cls
from ryu.lib import hub
from ryu.ofproto import ofproto_v1_3

SECONDS = 2


class TrafficMonitor(app_manager.RyuApp):
    OFP_VERSIONS = (ofproto_v1_3.OFP_VERSION,)

    def __init__(self, *args, **kwargs):
        super().__init__(*args, **kwargs)
        self.datapaths = set()
        self.bytes_before = {}
        hub.spawn(self.poll)

    @set_ev_cls(ofp_event.EventOFPStateChange, [MAIN_DISPATCHER, DEAD_DISPATCHER])
    def state_changed(self, event):
        if event.state == MAIN_DISPATCHER:
            self.datapaths.add(event.datapath)
        else:
            self.datapaths.discard(event.datapath)

    def poll(self):
        while True:
            hub.sleep(SECONDS)
            for datapath in list(self.datapaths):
                datapath.send_msg(datapath.ofproto_parser.OFPFlowStatsRequest(datapath))

    @set_ev_cls(ofp_event.EventOFPFlowStatsReply, MAIN_DISPATCHER)
    def flows_listed(self, event):
        """Log what each lightpath has taken in from its clients at this switch."""
        dpid = event.msg.datapath.id
        lightpaths = {each["cookie"]: each["id"] for each in self.halo.lightpaths()}
        for flow in event.msg.body:
            port = flow.match.get("in_port")
            if flow.cookie not in lightpaths or port is None or self.halo.link(dpid, port):
                continue
            key = dpid, flow.cookie, flow.priority, str(flow.match)
            more = flow.byte_count - self.bytes_before.get(key, 0)
            self.bytes_before[key] = flow.byte_count
            if more > 0:
                name, node = lightpaths[flow.cookie], self.halo.node(dpid)
                self.logger.info("lightpath %s: %d more bytes from %s:%d", name, more, node, port)
