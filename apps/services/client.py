"""The client for the HTTP API of the parent, a domain or the page.

An error response is raised as the kind of exception that the server caught. A process that does
not answer, or not as HALO does, raises Unreachable.
"""

import json
import os
import selectors
import ssl
from functools import cached_property
from http.client import HTTPConnection, HTTPException, HTTPSConnection
from typing import Any
from urllib.parse import urlsplit

from halo_sdn.controller.errors import BadInput, Blocked, HaloError, Infeasible, Reason, Unreachable

API_PREFIX = "/api/v1/"


class ApiClient:
    """Calls one process. It reuses idle connections, and opens another for a concurrent call."""

    def __init__(
        self, who: str, url: str, token: str, seconds: float, ca: str | None = None
    ) -> None:
        """`who` names the process in errors, `seconds` is the time-out, and `ca` is a PEM file."""
        self.who, self.url = who, url
        self._timeout, self._ca = seconds, ca
        self._headers = {"Authorization": f"Bearer {token}", "Content-Type": "application/json"}
        self._idle: list[HTTPConnection] = []

    def json(self, method: str, path: str, body: object = None) -> Any:
        """As `call`, with Python values for the JSON bodies."""
        sent = None if body is None else json.dumps(body).encode()
        return json.loads(self.call(method, path, sent) or b"null")

    def call(self, method: str, path: str, body: bytes | None = None) -> bytes:
        """Send one request to a path below `/api/v1/`, and return the response's body."""
        try:
            connection = self._connection()
        except OSError as error:
            raise self._unreachable(error) from None
        try:
            connection.request(method, API_PREFIX + path, body, self._headers)
            response = connection.getresponse()
            answer = response.read()
        except (OSError, HTTPException) as error:
            connection.close()
            raise self._unreachable(error) from None
        if not response.will_close:
            self._idle.append(connection)
        if response.status >= 400:
            raise self._error(response.status, answer)
        return answer

    def close(self) -> None:
        while self._idle:
            self._idle.pop().close()

    def _connection(self) -> HTTPConnection:
        while self._idle:
            connection = self._idle.pop()
            if _is_open(connection):
                return connection
            connection.close()
        url = urlsplit(self.url)
        if url.scheme == "https":
            return HTTPSConnection(url.netloc, timeout=self._timeout, context=self._tls_context)
        return HTTPConnection(url.netloc, timeout=self._timeout)

    @cached_property
    def _tls_context(self) -> ssl.SSLContext:
        return ssl.create_default_context(cafile=self._ca)

    def _unreachable(self, error: Exception) -> Unreachable:
        """The exception for a call that got no response."""
        if isinstance(error, TimeoutError):
            return Unreachable(f"{self.who} gave no answer in {self._timeout:g} s")
        if isinstance(error, ssl.SSLCertVerificationError):
            return Unreachable(f"{self.who} has a bad certificate ({error.verify_message})")
        cause = getattr(error, "strerror", None) or error
        if isinstance(error, ConnectionError) and error.errno:
            # Eventlet's own text is only a symbol, such as ECONNREFUSED.
            cause = os.strerror(error.errno)
        return Unreachable(f"{self.who} does not answer ({cause})")

    def _error(self, status: int, answer: bytes) -> HaloError:
        """The exception for an error response."""
        try:
            body = json.loads(answer)
            message = body["error"]
        except (ValueError, KeyError, TypeError):
            return Unreachable(f"{self.who} answered with HTTP status {status}")
        if body.get("reason") in list(Reason):
            return Blocked(Reason(body["reason"]), body.get("detail", ""))
        if status == 401:
            return Unreachable(f"{self.who} does not accept the token that it was sent")
        if status in (400, 404, 413):
            return BadInput(message)
        if status == 409:
            return Infeasible(message)
        return Unreachable(f"{self.who}: {message}")


def _is_open(connection: HTTPConnection) -> bool:
    """Whether an idle connection is still open. Only a closed one has anything to read: EOF."""
    with selectors.DefaultSelector() as selector:
        selector.register(connection.sock, selectors.EVENT_READ)
        return not selector.select(0)
