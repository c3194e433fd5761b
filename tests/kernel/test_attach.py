"""`halo attach` with `mn` as most users type it: on the kernel's datapath, with stock settings."""

import pytest

from tests.apps.attach.hosts import cut, run_remedy
from tests.users_machine import users_machine

pytestmark = [pytest.mark.testbed, pytest.mark.timeout(1200)]


def test_the_probe_names_both_settings_and_then_a_cut_heals(tmp_path):
    with (
        users_machine(tmp_path, kernel=True) as machine,
        machine.attached("--on-demand", "--no-restore"),
        machine.mininet("mn", "--controller", "remote", "--topo", "torus,3,3") as mininet,
    ):
        assert machine.run("ovs-dpctl", "dump-dps").stdout == "system@ovs-system\n"
        both = {"vlan-limit", "MTU"}
        waiting = machine.wait_for(lambda now: now["waiting"].keys() == both, 300)["waiting"]
        assert mininet.pings("h1x1", "h1x2", "-W30")
        for text in waiting.values():
            run_remedy(machine, text)
        machine.wait_for(lambda now: now["ready"] and now["links"] == 18, 300)
        assert machine.json("verify")["unprotected"] == {}
        cut(machine, mininet, "s1x1", "s1x2")
        assert mininet.pings("h1x1", "h1x2", "-Mdo", "-s1472")
        assert mininet.pings("h1x1", "h3x3", "-W30")
