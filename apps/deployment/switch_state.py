"""Reads the rules, counters and port states of a deployment's switches.

Each domain's controller passes on its switches' own OpenFlow 1.3 replies, and a single `ovs-ofctl
ofp-parse` turns them all into text. So a rule that HALO would never write is still shown as Open
vSwitch's users know it.

Where a controller of the testbed is dead, the same requests go to each bridge's management socket.
"""

import os
import re
import socket
import struct
import subprocess
from base64 import b64decode
from collections.abc import Iterator, Mapping
from contextlib import closing
from pathlib import Path

from halo_sdn.controller.errors import HaloError, Unreachable
from halo_sdn.controller.model.wiring import Wiring
from halo_sdn.controller.rules.dump import Dump, read_dump
from halo_sdn.emulation.testbed.files import TestbedFiles
from halo_sdn.emulation.testbed.names import DeviceNames
from halo_sdn.emulation.testbed.tools import search_path

from .folder import DeployedProcess, DeploymentFolder, StartedBy

_TIMEOUT_SECONDS = 30
#: The wait for a controller whose switches can be read without it.
_BRIEFLY = 5
#: An OpenFlow header: version, type, length and transaction id.
_HEADER = struct.Struct("!BBHI")
_OPENFLOW_13 = 4
_HELLO, _ERROR, _MULTIPART, _MULTIPART_REPLY, _BARRIER, _BARRIER_REPLY = 0, 1, 18, 19, 20, 21
_ANY, _ALL_GROUPS, _ALL_TABLES = 0xFFFFFFFF, 0xFFFFFFFC, 0xFF
#: A match of type OXM with no fields, which every flow meets: its type, length and padding.
_MATCH_ALL = struct.pack("!HH4x", 1, 4)
#: The body of each multipart request, by its type.
_REQUESTS = {
    # OFPMP_FLOW: of every table, with any output port, output group and cookie.
    1: struct.pack("!B3xII4xQQ", _ALL_TABLES, _ANY, _ANY, 0, 0) + _MATCH_ALL,
    6: struct.pack("!I4x", _ALL_GROUPS),  # OFPMP_GROUP: the groups' counters.
    7: b"",  # OFPMP_GROUP_DESC
    9: struct.pack("!I4x", _ANY),  # OFPMP_METER: the meters' counters.
    10: struct.pack("!I4x", _ANY),  # OFPMP_METER_CONFIG
    13: b"",  # OFPMP_PORT_DESC
}


def read_switches(folder: DeploymentFolder, nodes: Mapping[str, str]) -> dict[str, Dump]:
    """The rules, counters and port states of some switches. `nodes` has each one's domain."""
    replies: dict[str, bytes] = {}
    for domain, process in folder.domains.items():
        if names := [node for node in nodes if nodes[node] == domain]:
            replies |= _read_domain(folder, process, names)
    # A barrier's reply after each switch's own separates the switches in the text.
    messages = b"".join(replies[node] + _message(_BARRIER_REPLY) for node in nodes)
    texts = re.split(r"^OFPT_BARRIER_REPLY .*$", _as_text(messages), flags=re.M)
    return {node: read_dump(text) for node, text in zip(nodes, texts[:-1], strict=True)}


def links_seen_down(dumps: dict[str, Dump], wiring: Wiring) -> list[str]:
    """The links that these switches see as failed. Without BFD, a silent cut is not among them."""
    failed = []
    for node, dump in dumps.items():
        live = dump.ports - dump.failed_ports
        failed += [link for link, port in wiring[node].ports.items() if port not in live]
    return list(dict.fromkeys(failed))


def _read_domain(
    folder: DeploymentFolder, process: DeployedProcess, nodes: list[str]
) -> dict[str, bytes]:
    has_testbed = folder.started_by is StartedBy.UP
    try:
        with closing(process.client(_BRIEFLY if has_testbed else _TIMEOUT_SECONDS)) as client:
            # One at a time, so that a controller with large tables is never busy for long.
            return {
                node: b64decode(client.json("POST", "readings", [node])[node]) for node in nodes
            }
    except Unreachable as error:
        if not has_testbed:
            raise process.with_remedy(error) from None
    devices, run = DeviceNames(folder.network), TestbedFiles(folder.path).run
    return {node: _query(run / f"{devices.bridge(node)}.mgmt", node) for node in nodes}


def _query(path: Path, node: str) -> bytes:
    """Send the requests and a barrier to one switch, and return its replies as raw messages."""
    requests = (
        _message(_MULTIPART, struct.pack("!H6x", kind) + body) for kind, body in _REQUESTS.items()
    )
    try:
        with socket.socket(socket.AF_UNIX) as switch:
            switch.settimeout(_TIMEOUT_SECONDS)
            switch.connect(str(path))
            switch.sendall(b"".join([_message(_HELLO), *requests, _message(_BARRIER)]))
            return b"".join(_replies(switch))
    except (OSError, struct.error):
        raise Unreachable(
            f"the switch of {node} does not answer; run `halo down`, then `halo up`"
        ) from None


def _message(kind: int, body: bytes = b"") -> bytes:
    return _HEADER.pack(_OPENFLOW_13, kind, _HEADER.size + len(body), 1) + body


def _replies(switch: socket.socket) -> Iterator[bytes]:
    """The multipart replies, until the barrier's reply shows that no more will come."""
    kind = None
    with switch.makefile("rb") as stream:
        while kind != _BARRIER_REPLY:
            header = stream.read(_HEADER.size)
            _, kind, length, _ = _HEADER.unpack(header)
            body = stream.read(length - _HEADER.size)
            if kind == _ERROR:
                raise ConnectionError
            if kind == _MULTIPART_REPLY:
                yield header + body


def _as_text(messages: bytes) -> str:
    argv = ["ovs-ofctl", "ofp-parse", "-"]
    env = os.environ | {"PATH": search_path()}
    try:
        done = subprocess.run(argv, input=messages, capture_output=True, env=env)
    except FileNotFoundError:
        raise HaloError(
            "reading rules needs ovs-ofctl; run `apt-get install openvswitch-common`"
        ) from None
    if done.returncode:
        raise HaloError(f"ovs-ofctl failed: {done.stderr.decode(errors='replace').strip()}")
    return done.stdout.decode(errors="replace")
