"""Switches that cannot be driven are named, and the others go on working."""

import pytest

from tests.apps.attach.hosts import SCRIPT, losing_nothing, run_remedy

pytestmark = pytest.mark.testbed


@pytest.fixture(scope="module")
def mininet(machine):
    machine.vlan_limit(2)
    switches = "s1 s2 s3 s4:protocols=OpenFlow10 s5, s5 s6:dpid=1"
    links = "h1-s1 h2-s2 h4-s4 h5-s5 h6-s6 s1-s2 s2-s3 s3-s1 s4-s1 s5-s2 s6-s3"
    with (
        machine.attached("--controllers", 2, "--on-demand"),
        machine.mininet(SCRIPT, switches, links) as mininet,
    ):
        machine.wait_for(lambda status: status["waiting"].keys() == {"s4", "s5"})
        assert mininet.pings("h1", "h2")
        with losing_nothing(machine, mininet, "h1", "10.0.0.2"):
            yield mininet


def flows(machine, switch):
    return machine.run("ovs-ofctl", "-O", "OpenFlow13", "--no-stats", "dump-flows", switch).stdout


def test_two_domains_may_each_have_a_switch_with_one_id(mininet):
    assert mininet.pings("h1", "h6")


def test_a_switch_with_only_openflow_10_is_named_with_its_remedy(machine, mininet):
    why = machine.json("status")["waiting"]["s4"]
    assert "does not speak OpenFlow 1.3" in why
    run_remedy(machine, why)
    machine.wait_for(lambda status: status["waiting"].keys() == {"s5"} and status["links"] == 5)
    assert mininet.pings("h4", "h2")


def test_a_switch_that_calls_two_controllers_is_driven_by_neither(machine, mininet):
    assert "calls the controllers of D1, D2" in machine.json("status")["waiting"]["s5"]
    assert flows(machine, "s5") == ""
    machine.run("ovs-vsctl", "set-controller", "s5", "tcp:127.0.0.1:6654")
    assert machine.wait_ready(links=6)["domains"]["D2"]["switches"] == ["s5", "s6"]
    assert mininet.pings("h5", "h1")


def test_a_second_controller_leaves_a_working_switch_as_it_is(machine, mininet):
    before = sorted(flows(machine, "s1").splitlines())
    second = "--id=@c", "create", "Controller", 'target="tcp:127.0.0.1:6654"'
    machine.run("ovs-vsctl", "set", "Bridge", "s6", "other_config:datapath-id=0000000000000006")
    machine.wait_for(lambda status: status["ready"])
    added = machine.run("ovs-vsctl", "--", *second, "--", "add", "Bridge", "s1", "controller", "@c")
    machine.wait_for(lambda status: "calls the controllers" in status["waiting"].get("s1", ""))
    assert set(flows(machine, "s1").splitlines()) <= set(before)
    machine.run("ovs-vsctl", "remove", "Bridge", "s1", "controller", added.stdout.strip())
    machine.wait_ready(links=6)


def test_a_second_switch_with_one_id_is_named_and_not_driven(machine, mininet):
    mininet.value("net.switch_for('s7', dpid='2').name")
    mininet.value("net.start_switch('s7', 0)")
    status = machine.wait_for(lambda status: "s7" in status["waiting"])
    assert "has the datapath id 0x2, as s2 has" in status["waiting"]["s7"]
    assert flows(machine, "s7") == ""
    assert machine.json("verify")["ok"]


def test_a_port_in_use_is_named_and_nothing_is_left_running(machine, mininet, tmp_path):
    refusal = machine.halo(
        "attach", "--port", 6652, "--controllers", 2, "--dir", tmp_path, status=1
    )
    assert "D2 cannot listen on port 6653" in refusal.stderr
    assert list(tmp_path.iterdir()) == []
