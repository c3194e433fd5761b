"""Declares an HTTP API as a list of typed functions.

    def connect(request: Request) -> LightpathSummary: ...

    Endpoint("POST", "lightpaths", "connect", connect, status=201)

This serves `POST /api/v1/lightpaths`. The annotations say how the body is validated and how the
result is written, and the docstring's first line is the route's summary. `flask_app.py` serves
such a list, and `openapi.py` describes it.
"""

from collections.abc import Callable
from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property
from typing import Any, get_type_hints

from halo_sdn.controller.errors import BadInput, Reason

from ..schemas import Codec, freeze


class Role(StrEnum):
    """Whose token an endpoint accepts."""

    OPERATOR = "operator"
    #: The parent, when it calls a domain, or a domain, when it calls the parent.
    PEER = "peer"


class NotFound(BadInput):
    """The thing that a URL names does not exist. It is answered with status 404."""


@dataclass(frozen=True, slots=True)
class ErrorBody:
    """The body of every response that reports a refusal or a failure."""

    error: str
    #: For a blocked request: the reason for blocking, and what it was about.
    reason: Reason | None = None
    detail: str = ""


freeze(ErrorBody, "Problem", error="error", reason="reason", detail="detail")
ERROR_CODEC = Codec[ErrorBody](ErrorBody)


@dataclass(frozen=True)
class Endpoint:
    """One route, and the function that answers it.

    Two names of the function's parameters are special: `name` gets the `{name}` in the path, and
    `caller` gets the name of the token's owner. A parameter with any other name gets the body.
    """

    method: str
    #: Below `/api/v1/`.
    path: str
    #: Its `operationId` in the OpenAPI description, after which generated clients name a method.
    operation: str
    function: Callable[..., Any]
    role: Role = Role.OPERATOR
    #: The HTTP status of a success. With 204, the response has no body.
    status: int = 200

    @cached_property
    def _hints(self) -> dict[str, Any]:
        return get_type_hints(self.function)

    @cached_property
    def body_codec(self) -> Codec[Any] | None:
        """Reads the request's body. None if the function takes no body."""
        for parameter, hint in self._hints.items():
            if parameter not in ("name", "caller", "return"):
                return Codec(hint)
        return None

    @cached_property
    def result_codec(self) -> Codec[Any]:
        return Codec(self._hints["return"])

    def call(self, caller: str, body: bytes, path_parameters: dict[str, str]) -> bytes:
        """Validate the request's body, call the function, and return the response's body."""
        arguments = []
        if self.body_codec:
            arguments.append(self.body_codec.read(body, strict=True, extra="forbid"))
        keywords = dict(path_parameters)
        if "caller" in self._hints:
            keywords["caller"] = caller
        result = self.function(*arguments, **keywords)
        return b"" if self.status == 204 else self.result_codec.write(result)
