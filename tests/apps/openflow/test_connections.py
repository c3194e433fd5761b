"""The OpenFlow app against mock switches that connect, disconnect and misbehave."""

import socket
import ssl
import subprocess
from pathlib import Path

import pytest

from halo_sdn.apps.openflow.events import SwitchError, SwitchEventKind
from halo_sdn.apps.openflow.lldp import DatapathPort, lldp_frame, miswiring, sender_of
from halo_sdn.apps.openflow.tls import SwitchTls
from halo_sdn.controller.errors import HaloError
from halo_sdn.controller.model.wiring import Switch
from halo_sdn.controller.rules.model import Flow, Match, Output
from tests.apps.openflow.mock_switch import MockSwitch
from tests.apps.openflow.remote import RemoteSwitches
from tests.live import until

WIRING = {"A": Switch(1, 1, {}), "B": Switch(2, 1, {})}
ADMIT = Flow(0, 1, Match(in_port=1), (Output(2),))
DELIVER = Flow(1, 1, Match(in_port=2), (Output(1),))
LOOPBACK = ("127.0.0.1", 0)


@pytest.fixture
def app(tmp_path_factory):
    path = tmp_path_factory.mktemp("of") / "s"
    with RemoteSwitches(WIRING, path, timeout=2, audit_on_connect=True) as remote:
        remote.replace({})
        yield remote


def test_a_disconnected_or_silent_switch_is_named_and_gets_its_rules_later(app):
    log = []
    MockSwitch(app.address(), 1, log=log)
    app.events(SwitchEventKind.CONNECTED)
    with pytest.raises(SwitchError, match="switch B is not connected"):
        app.update({"A": [ADMIT], "B": [DELIVER]})
    assert app.not_ready() == {"A": "not in step", "B": "not connected"}
    assert log == []
    b = MockSwitch(app.address(), 2, log=log)
    app.wait_ready()
    assert log[:2] == [(2, DELIVER.table), (1, ADMIT.table)]
    app.events(SwitchEventKind.CONNECTED)
    b.silent = True
    with pytest.raises(SwitchError, match="switch B did not answer in time") as caught:
        app.update(remove={"B": [DELIVER]})
    assert caught.value.nodes == ("B",)
    assert b.was_disconnected()
    log.clear()
    with pytest.raises(SwitchError, match="switch B is not connected"):
        app.update(remove={"A": [ADMIT], "B": [DELIVER]})
    assert log == [(1, ADMIT.table)]  # A deletion goes to the switches that can be reached.


def test_unknown_peers_are_turned_away_and_a_second_connection_replaces_the_first(app):
    assert app.address().stat().st_mode & 0o777 == 0o600
    assert MockSwitch(app.address(), 0xBAD).was_disconnected()
    assert "0xbad" in app.events(SwitchEventKind.TURNED_AWAY)[0].text
    with socket.socket(socket.AF_UNIX) as confused:
        confused.connect(str(app.address()))
        confused.sendall(b"\x63\x00\x00\x08\x00\x00\x00\x00")
        app.events(SwitchEventKind.TURNED_AWAY)
    first = MockSwitch(app.address(), 1)
    app.events(SwitchEventKind.CONNECTED)
    second = MockSwitch(app.address(), 1)
    assert first.was_disconnected()
    app.update({"A": [DELIVER]})
    assert (first.log, second.log[0]) == ([], (1, DELIVER.table))
    with pytest.raises(HaloError, match=r"cannot listen for switches on .*in use"):
        RemoteSwitches(WIRING, app.address())
    app.close()
    assert second.was_disconnected()


@pytest.mark.parametrize("main_first", [True, False])
def test_an_auxiliary_connection_stays_beside_the_main_one_and_may_bring_packets(
    tmp_path, main_first
):
    wiring = {"A": Switch(1, 1, {"ab": 2}), "B": Switch(2, 1, {"ab": 2})}
    with RemoteSwitches(wiring, tmp_path / "s", lldp=60) as app:
        app.replace({})
        made = {}
        for number in (0, 1) if main_first else (1, 0):
            made[number] = MockSwitch(app.address(), 1, ports=(1, 2), auxiliary_id=number)
            assert made[number].introduced.wait(10)
        main, auxiliary = made[0], made[1]
        until(lambda: "A" not in app.not_ready())
        # The report of this frame shows that the app has dealt with the connection that bore it.
        auxiliary.packet_in(2, lldp_frame(DatapathPort(2, 7)))
        events = app.events(SwitchEventKind.MISWIRED)
        kinds = [event.kind for event in (*events, *app.events())]
        assert (kinds.count(SwitchEventKind.CONNECTED), kinds.count(SwitchEventKind.LOST)) == (1, 0)

        second = MockSwitch(app.address(), 1, auxiliary_id=1)
        assert auxiliary.was_disconnected()
        second.close()
        app.update({"A": [DELIVER]})
        assert (1, DELIVER.table) in main.log
        assert auxiliary.log == second.log == []


def test_reconnecting_leaks_nothing(app):
    _, threads, _ = app.live_objects()

    def reconnect(times):
        for _ in range(times):
            switch = MockSwitch(app.address(), 1)
            app.events(SwitchEventKind.CONNECTED)
            switch.close()
            app.events(SwitchEventKind.LOST)
        until(lambda: app.live_objects()[1] <= threads)  # The last probe ends a moment later.
        return app.live_objects(), app.open_files()

    (*before, objects_before), files_before = reconnect(5)
    (*after, objects_after), files_after = reconnect(200)
    assert (after, files_after) == (before, files_before)
    assert objects_after < objects_before + 200


def certificate(folder, name):
    key, crt = folder / f"{name}.key", folder / f"{name}.crt"
    request = "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 1"
    command = [*request.split(), "-subj", f"/CN={name}", "-keyout", key, "-out", crt]
    subprocess.run(command, check=True, capture_output=True)
    return crt, key


def test_tls_admits_only_certified_switches_on_its_one_port(tmp_path):
    ours, theirs, other = (certificate(tmp_path, name) for name in ("halo", "switch", "other"))

    def context(*chain):
        made = ssl.create_default_context(cafile=ours[0])
        made.check_hostname = False
        if chain:
            made.load_cert_chain(*chain)
        return made

    with RemoteSwitches(WIRING, LOOPBACK, tls=SwitchTls(*ours, theirs[0])) as app:
        app.replace({})
        assert listening_ports(app.process.pid) == [f"0100007F:{app.address()[1]:04X}"]
        for refused in (context(), context(*other), None):
            assert MockSwitch(app.address(), 1, context=refused).was_disconnected()
            assert [event.kind for event in app.events(SwitchEventKind.TURNED_AWAY)] == [
                SwitchEventKind.TURNED_AWAY
            ]
        switch = MockSwitch(app.address(), 1, context=context(*theirs))
        app.events(SwitchEventKind.CONNECTED)
        app.update({"A": [DELIVER]})
        assert switch.log == [(1, DELIVER.table)]
        assert MockSwitch(app.address(), 9, context=context(*theirs)).was_disconnected()
        switch.close()
        app.events(SwitchEventKind.LOST)
    with pytest.raises(HaloError, match=r"cannot use .* for TLS"):
        RemoteSwitches(WIRING, LOOPBACK, tls=SwitchTls(ours[0], theirs[1], theirs[0]))


def listening_ports(pid):
    """The TCP addresses on which a process listens, in /proc's hexadecimal. 0A is LISTEN."""
    sockets = {str(fd.readlink()) for fd in Path(f"/proc/{pid}/fd").iterdir()}
    tables = (Path(f"/proc/{pid}/net/{name}") for name in ("tcp", "tcp6"))
    rows = [row.split() for table in tables if table.exists() for row in table.open()]
    return [row[1] for row in rows if row[3] == "0A" and f"socket:[{row[9]}]" in sockets]


def test_lldp_from_another_domain_is_understood_and_other_frames_are_not():
    frame = lldp_frame(DatapathPort(2**64 - 1, 10))
    assert sender_of(frame) == (2**64 - 1, 10)
    assert [sender_of(frame[:length]) for length in (0, 14, 40)] == [None] * 3
    border = {"A": Switch(1, 1, {"out": 2}), "B": Switch(2, 1, {})}
    assert miswiring(border, "A", 2, DatapathPort(77, 4)) is None
    assert "should lead to another domain" in miswiring(border, "A", 2, DatapathPort(2, 4))
