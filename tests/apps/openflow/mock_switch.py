"""Just enough of an OpenFlow 1.3 switch to connect, hold nothing, and misbehave on request."""

import socket
import struct
import threading
from contextlib import suppress

HELLO, ECHO, FEATURES, FLOW_MOD, MULTIPART, BARRIER = 0, 2, 5, 14, 18, 20
PORT_DESC, LIVE = b"\0\x0d", 4


class MockSwitch:
    def __init__(self, address, dpid, *, context=None, log=None, ports=()):
        """Connect, and report `ports` as live. `log` gets (dpid, table) for each flow-mod.

        Set `silent` to make it stop answering.
        """
        if isinstance(address, tuple):
            self.socket = socket.create_connection(address)
            self.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        else:
            self.socket = socket.socket(socket.AF_UNIX)
            self.socket.connect(str(address))
        if context is not None:
            self.socket = context.wrap_socket(self.socket)
        self.dpid, self.log = dpid, [] if log is None else log
        self.ports, self.silent = ports, False
        self._thread = threading.Thread(target=self._serve, daemon=True)
        self._thread.start()

    def was_disconnected(self):
        """Wait for the controller to close the connection, and return whether it did."""
        self._thread.join(10)
        return not self._thread.is_alive()

    def close(self):
        with suppress(OSError):
            self.socket.shutdown(socket.SHUT_RDWR)
        self._thread.join()

    def _serve(self):
        with suppress(OSError), self.socket, self.socket.makefile("rb") as stream:
            self._send(HELLO, 0)
            while header := stream.read(8):
                _, kind, length, xid = struct.unpack("!BBHI", header)
                body = stream.read(length - 8)
                if not self.silent:
                    self._answer(kind, xid, body)

    def _answer(self, kind, xid, body):
        if kind == FEATURES:
            self._send(kind + 1, xid, struct.pack("!Q16x", self.dpid))
        elif kind == MULTIPART:
            ports = self.ports if body[:2] == PORT_DESC else ()
            listed = b"".join(struct.pack("!I32xI24x", port, LIVE) for port in ports)
            self._send(kind + 1, xid, body[:2] + bytes(6) + listed)
        elif kind in (ECHO, BARRIER):
            self._send(kind + 1, xid)
        elif kind == FLOW_MOD:
            self.log.append((self.dpid, body[16]))

    def _send(self, kind, xid, body=b""):
        self.socket.sendall(struct.pack("!BBHI", 4, kind, 8 + len(body), xid) + body)
