"""What the testbed's switches really hold, asked of them directly: no controller takes part.

Each switch has a management socket that speaks OpenFlow. The questions are fixed bytes, and one
`ovs-ofctl` turns the answers of all the switches into text.
"""

import os
import re
import socket
import struct
import subprocess
from collections.abc import Iterable, Iterator
from pathlib import Path

from halo_sdn.controller.errors import HaloError, Unreachable
from halo_sdn.controller.model.wiring import Wiring
from halo_sdn.controller.rules.dump import Dump, read_dump
from halo_sdn.emulation.testbed.files import TestbedFiles
from halo_sdn.emulation.testbed.names import DeviceNames
from halo_sdn.emulation.testbed.tools import search_path

from .operator import Operator

_SECONDS = 30
#: Version, type, length and transaction id.
_HEADER = struct.Struct("!BBHI")
_OPENFLOW_13 = 4
_HELLO, _ERROR, _MULTIPART, _MULTIPART_REPLY, _BARRIER, _BARRIER_REPLY = 0, 1, 18, 19, 20, 21
_ANY, _ALL_GROUPS, _ALL_TABLES = 0xFFFFFFFF, 0xFFFFFFFC, 0xFF
#: By multipart type: flows, groups' counters, groups, meters' counters, meters, and ports.
_QUESTIONS = {
    1: struct.pack("!B3xII4xQQHH4x", _ALL_TABLES, _ANY, _ANY, 0, 0, 1, 4),
    6: struct.pack("!I4x", _ALL_GROUPS),
    7: b"",
    9: struct.pack("!I4x", _ANY),
    10: struct.pack("!I4x", _ANY),
    13: b"",
}


def read_switches(operator: Operator, nodes: Iterable[str] | None = None) -> dict[str, Dump]:
    """The rules, counters and port states of these nodes' switches, or of all."""
    devices, run = DeviceNames(operator.folder.network), TestbedFiles(operator.folder.path).run
    if not operator.testbed.running:
        raise HaloError(f"nothing is up in {operator.folder.path}; run `halo up` first")
    names = devices.network.nodes if nodes is None else list(nodes)
    answers = (_ask(run / f"{devices.bridge(node)}.mgmt", node) for node in names)
    texts = re.split(r"^OFPT_BARRIER_REPLY .*$", _as_text(b"".join(answers)), flags=re.M)
    return {node: read_dump(text) for node, text in zip(names, texts[:-1], strict=True)}


def links_seen_down(dumps: dict[str, Dump], wiring: Wiring) -> list[str]:
    """The links that these switches take for dead. Without BFD, a silent cut is not among them."""
    ports = ((link, port, dumps[n]) for n in dumps for link, port in wiring[n].ports.items())
    return list(dict.fromkeys(link for link, port, dump in ports if port in dump.failed_ports))


def _ask(path: Path, node: str) -> bytes:
    """The switch's replies, of which the barrier's is the last."""
    questions = (
        _message(_MULTIPART, struct.pack("!H6x", kind) + body) for kind, body in _QUESTIONS.items()
    )
    try:
        with socket.socket(socket.AF_UNIX) as switch:
            switch.settimeout(_SECONDS)
            switch.connect(str(path))
            switch.sendall(b"".join([_message(_HELLO), *questions, _message(_BARRIER)]))
            return b"".join(_replies(switch))
    except (OSError, struct.error):
        raise Unreachable(
            f"the switch of {node} does not answer; run `halo down`, then `halo up`"
        ) from None


def _message(kind: int, body: bytes = b"") -> bytes:
    return _HEADER.pack(_OPENFLOW_13, kind, _HEADER.size + len(body), 1) + body


def _replies(switch: socket.socket) -> Iterator[bytes]:
    kind = None
    with switch.makefile("rb") as stream:
        while kind != _BARRIER_REPLY:
            _, kind, length, _ = _HEADER.unpack(header := stream.read(_HEADER.size))
            body = stream.read(length - _HEADER.size)
            if kind == _ERROR:
                raise ConnectionError
            if kind in (_MULTIPART_REPLY, _BARRIER_REPLY):
                yield header + body


def _as_text(messages: bytes) -> str:
    argv, env = ["ovs-ofctl", "ofp-parse", "-"], os.environ | {"PATH": search_path()}
    done = subprocess.run(argv, input=messages, capture_output=True, env=env)
    if done.returncode:
        raise HaloError(f"ovs-ofctl failed: {done.stderr.decode(errors='replace').strip()}")
    return done.stdout.decode(errors="replace")
