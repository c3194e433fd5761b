"""Calls to a process's HTTP API. Its errors come back as the exceptions that they were."""

import json
import os
import selectors
import ssl
from functools import cached_property
from http.client import HTTPConnection, HTTPException, HTTPSConnection
from typing import Any
from urllib.parse import urlsplit

from halo_sdn.controller.errors import BadInput, Blocked, HaloError, Infeasible, Reason, Unreachable

API = "/api/v1/"


class ApiClient:
    """Keeps its connections open, one for each call that is under way."""

    def __init__(
        self, who: str, url: str, token: str, seconds: float, ca: str | None = None
    ) -> None:
        self.who, self.url = who, url
        self._seconds, self._ca = seconds, ca
        self._headers = {"Authorization": f"Bearer {token}", "Content-Type": "application/json"}
        self._idle: list[HTTPConnection] = []

    def json(self, method: str, path: str, body: object = None) -> Any:
        sent = None if body is None else json.dumps(body).encode()
        return json.loads(self.call(method, path, sent) or b"null")

    def call(self, method: str, path: str, body: bytes | None = None) -> bytes:
        try:
            connection = self._connection()
        except OSError as error:
            raise self._silence(error) from None
        try:
            connection.request(method, API + path, body, self._headers)
            response = connection.getresponse()
            answer = response.read()
        except (OSError, HTTPException) as error:
            connection.close()
            raise self._silence(error) from None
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
            if _is_open(connection := self._idle.pop()):
                return connection
            connection.close()
        url = urlsplit(self.url)
        if url.scheme == "https":
            return HTTPSConnection(url.netloc, timeout=self._seconds, context=self._context)
        return HTTPConnection(url.netloc, timeout=self._seconds)

    @cached_property
    def _context(self) -> ssl.SSLContext:
        return ssl.create_default_context(cafile=self._ca)

    def _silence(self, error: Exception) -> Unreachable:
        if isinstance(error, TimeoutError):
            return Unreachable(f"{self.who} gave no answer in {self._seconds:g} s")
        if isinstance(error, ssl.SSLCertVerificationError):
            return Unreachable(f"{self.who} has a bad certificate ({error.verify_message})")
        cause = getattr(error, "strerror", None) or error
        if isinstance(error, ConnectionError) and error.errno:  # Eventlet gives only its symbol.
            cause = os.strerror(error.errno)
        return Unreachable(f"{self.who} does not answer ({cause})")

    def _error(self, status: int, answer: bytes) -> HaloError:
        try:
            problem = json.loads(answer)
            message = problem["error"]
        except (ValueError, KeyError, TypeError):
            return Unreachable(f"{self.who} answered with HTTP status {status}")
        if problem.get("reason") in list(Reason):
            return Blocked(Reason(problem["reason"]), problem.get("detail", ""))
        if status == 401:
            return Unreachable(f"{self.who} does not accept the token that it was sent")
        if status in (400, 404, 413):
            return BadInput(message)
        return Infeasible(message) if status == 409 else Unreachable(f"{self.who}: {message}")


def _is_open(connection: HTTPConnection) -> bool:
    """An idle connection has nothing to read, unless the other end has closed it."""
    with selectors.DefaultSelector() as selector:
        selector.register(connection.sock, selectors.EVENT_READ)
        return not selector.select(0)
