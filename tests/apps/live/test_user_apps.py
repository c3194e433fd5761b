"""The user's own Ryu app, beside HALO's in each domain's controller."""

import os

import pytest

from tests.apps.openflow.remote import RYU, UNDER_RYU
from tests.live import Lab, processes_of, until

pytestmark = pytest.mark.testbed

#: It adds rules of its own to each switch. Told to by a file, domain A's asks for two lightpaths.
APP = """
from pathlib import Path
from FRAMEWORK.base import app_manager
from FRAMEWORK.controller import ofp_event
from FRAMEWORK.controller.handler import CONFIG_DISPATCHER, MAIN_DISPATCHER, set_ev_cls
from FRAMEWORK.lib import hub

class Mine(app_manager.BASE):
    def __init__(self, *args, **kwargs):
        super().__init__(*args, **kwargs)
        if self.halo.domain == "A":
            hub.spawn(self.connect)

    def connect(self):
        signal = Path(__file__).with_name("go")
        while not signal.exists():
            hub.sleep(0.05)
        signal.unlink()
        self.halo.disconnect(self.halo.connect("A1", "C1"))
        self.logger.info("made %s and %s", *(self.halo.connect("A1", end) for end in ("A3", "B2")))

    @set_ev_cls(ofp_event.EventOFPSwitchFeatures, CONFIG_DISPATCHER)
    def switch_called(self, event):
        switch = event.msg.datapath
        if Path(__file__).with_name("once").exists():
            parser, halo = switch.ofproto_parser, self.halo
            match = parser.OFPMatch(eth_type=0x1234)
            cookie = halo.COOKIE | 5
            switch.send_msg(parser.OFPFlowMod(switch, cookie=cookie, priority=5, match=match))
            switch.send_msg(parser.OFPFlowMod(switch, table_id=halo.TABLES[0]))
            switch.send_msg(parser.OFPGroupMod(switch, group_id=halo.FIRST_GROUP))

    @set_ev_cls(ofp_event.EventOFPPortStatus, MAIN_DISPATCHER)
    def port_changed(self, event):
        self.logger.info("saw %s", self.halo.link(event.msg.datapath.id, event.msg.desc.port_no))
        raise ValueError("a mistake of the app's")
"""


@pytest.mark.parametrize(
    ("framework", "base", "env"),
    [("ryu", "RyuApp", {}), ("os_ken", "OSKenApp", {}), ("os_ken", "OSKenApp", UNDER_RYU)],
    ids=["Ryu's on os-ken", "os-ken's on os-ken", "os-ken's on Ryu"],
)
def test_an_app_hears_switches_gets_lightpaths_and_keeps_its_rules(tmp_path, framework, base, env):
    if env and not RYU.is_dir() and os.environ.get("CI") != "true":
        pytest.skip("Ryu is not installed; `make test` installs it")
    (app := tmp_path / "mine.py").write_text(
        APP.replace("FRAMEWORK", framework).replace("BASE", base)
    )
    (tmp_path / "once").touch()
    lab = Lab(tmp_path / "lab", env)
    try:
        lab.run("up", "three-domains", "--detach", "--app", app)
        (tmp_path / "once").unlink()
        (tmp_path / "go").touch()
        until(lambda: "made A-1 and 2" in lab.logs())
        assert lab.states() == {"A-1": "working", "2": "working"}
        lab.run("restart", "A")  # It sets each of its switches right.
        flows, groups, _ = map("".join, lab.tables()["A1"])
        assert "cookie=0x8000000000000005" in flows
        assert "table=100" in flows
        assert f"group_id={2**31}" in groups
        assert lab.json("verify")["ok"]
        lab.ofctl("add-flow", "A2", f"cookie={2**63},priority=99,in_port=2,actions=drop")
        assert "A2 has an app's flow" in lab.run("verify", status=1).stdout
        lab.run("cut", "B1", "B2")
        until(lambda: "saw B1-B2" in lab.logs() and "a mistake of the app's" in lab.logs())
        lab.run("connect", "B1", "B3")
    finally:
        lab.run("down", "--forget")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (None, "no such file"),
        ("x = 1", "it has no subclass of RyuApp or OSKenApp"),
        ("\nx = 1 / 0", "line 2: ZeroDivisionError"),
        (
            "from ryu.base.app_manager import RyuApp\nclass Old(RyuApp): OFP_VERSIONS = [1]",
            "Old lacks OpenFlow 1.3",
        ),
    ],
)
def test_an_app_that_cannot_be_loaded_is_named_and_nothing_stays_up(tmp_path, text, words):
    if text:
        (tmp_path / "mine.py").write_text(text)
    lab = Lab(tmp_path / "lab")
    said = lab.run("up", "three-domains", "--detach", "--app", tmp_path / "mine.py", status=2)
    assert words in said.stderr
    assert processes_of(lab.folder) == []
