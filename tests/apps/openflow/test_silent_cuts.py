"""A link that BFD finds dead keeps its carrier, and is down all the same."""

import pytest

from halo_sdn.apps.openflow.events import SwitchEventKind
from halo_sdn.controller.model.wiring import wire
from halo_sdn.emulation.testbed import Testbed
from tests.apps.openflow.remote import RemoteSwitches
from tests.ring import NETWORK
from tests.support import BFD_MS


@pytest.mark.testbed
def test_a_silent_cut_is_reported(tmp_path):
    with (
        Testbed.start(tmp_path, NETWORK, bfd_ms=BFD_MS) as testbed,
        RemoteSwitches(wire(NETWORK), Testbed.controller_socket(tmp_path, 0)) as app,
    ):
        app.events(SwitchEventKind.CONNECTED, 4)
        assert "bc" not in app.down_links()
        testbed.cut(["bc"], silent=True)
        while "bc" not in app.down_links():
            app.events(SwitchEventKind.LINK_DOWN)
        testbed.repair()
        while app.down_links():
            app.events(SwitchEventKind.LINK_UP)
