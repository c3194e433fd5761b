"""A controller's HTTP server: eventlet's WSGI server, on a plain or a TLS socket.

The process must have imported `openflow.eventlet_patch` first.
"""

import logging
import os
import socket
import ssl
from contextlib import suppress
from pathlib import Path

import eventlet.wsgi
from flask import Flask

from halo_sdn.controller.errors import BadInput, HaloError

from . import limits
from .addresses import parse_url
from .config import TlsConfig

_log = logging.getLogger(__name__)


class _QuietProtocol(eventlet.wsgi.HttpProtocol):  # type: ignore[misc]
    """Keeps the faults of callers out of the controller's log."""

    def __init__(self, *arguments: object) -> None:
        # The constructor serves the whole connection, in which the caller may disconnect, or fail
        # the TLS handshake. Eventlet would print a traceback.
        with suppress(OSError):
            super().__init__(*arguments)

    def log_message(self, *_words: object) -> None:
        """Log nothing about a malformed request: its sender has been told."""


def listen(url: str, tls: TlsConfig | None, folder: Path) -> socket.socket:
    """Open the listening socket. The paths in `tls` are relative to `folder`."""
    context = _server_context(tls, folder) if tls else None
    host, port, secure = parse_url(url)
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        server = socket.create_server((host, port), family=family, backlog=limits.CONNECTIONS)
    except OSError as error:
        # `create_server` adds the address to the text. A failed look-up has a negative number.
        cause = os.strerror(error.errno) if error.errno and error.errno > 0 else error.strerror
        raise HaloError(f"cannot listen on {url}: {cause}; choose another `url`") from None
    server.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    if not (secure and context):
        return server
    # With the handshake in `accept`, one caller that says nothing would hold up all the others.
    return context.wrap_socket(server, server_side=True, do_handshake_on_connect=False)


def serve_forever(server: socket.socket, app: Flask) -> None:
    eventlet.wsgi.server(
        server,
        app,
        log=_log,
        # Eventlet finds the end of a chunked body, but Flask reads none unless it is told so.
        environ={"wsgi.input_terminated": True},
        max_size=limits.CONNECTIONS,
        protocol=_QuietProtocol,
        log_output=False,
        debug=False,
        socket_timeout=limits.IDLE_SECONDS,
    )


def _server_context(tls: TlsConfig, folder: Path) -> ssl.SSLContext:
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    loading = f"{tls.certificate} and {tls.key}"
    try:
        context.load_cert_chain(folder / tls.certificate, folder / tls.key, password="")
        # Only calls to other processes need the authority. A bad file should show at the start.
        loading = tls.authority
        context.load_verify_locations(folder / tls.authority)
    except (OSError, ValueError) as error:
        raise BadInput(
            f"cannot use {loading}, from {folder}, for TLS: {error}; "
            "give PEM files, and the certificate's own key, without a password"
        ) from None
    return context
