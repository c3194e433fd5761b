"""A JSON API from a table of typed functions, which also gives its OpenAPI description."""

import hmac
import inspect
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from enum import StrEnum
from functools import cache, cached_property
from importlib.metadata import version
from math import inf
from typing import Any, get_type_hints

from flask import Flask, Response, request
from pydantic import TypeAdapter, ValidationError
from werkzeug.exceptions import HTTPException, RequestEntityTooLarge
from werkzeug.routing import PathConverter

from halo_sdn.controller.errors import BadInput, Blocked, HaloError, Infeasible, OutOfStep, Reason

from ..schemas import Codec, freeze
from . import limits
from .client import API
from .store import StoreFailed
from .validation_errors import first_error


class Role(StrEnum):
    OPERATOR = "operator"
    #: The parent at a domain, or a domain at the parent.
    PEER = "peer"


LARGEST_BODY = {Role.OPERATOR: limits.OPERATOR_BODY, Role.PEER: limits.PEER_BODY}


class NotFound(BadInput):
    pass


@dataclass(frozen=True, slots=True)
class ErrorBody:
    error: str
    #: Why a request is blocked.
    reason: Reason | None = None
    detail: str = ""


freeze(ErrorBody, "Problem", error="error", reason="reason", detail="detail")


@dataclass(frozen=True)
class Endpoint:
    """Of its function's parameters, `name` is in the path and `caller` owns the token.

    Any other is the body.
    """

    method: str
    path: str
    #: Its `operationId` in the OpenAPI description, after which generated clients name a method.
    operation: str
    function: Callable[..., Any]
    role: Role = Role.OPERATOR
    status: int = 200

    @cached_property
    def _hints(self) -> dict[str, Any]:
        return get_type_hints(self.function)

    @cached_property
    def body(self) -> Codec[Any] | None:
        kinds = [v for k, v in self._hints.items() if k not in ("name", "caller", "return")]
        return Codec(kinds[0]) if kinds else None

    @cached_property
    def result(self) -> Codec[Any]:
        return Codec(self._hints["return"])

    def serve(self, caller: str, data: bytes, named: dict[str, str]) -> Response:
        body = [self.body.read(data, strict=True, extra="forbid")] if self.body else []
        result = self.function(
            *body, **named, **({"caller": caller} if "caller" in self._hints else {})
        )
        text = b"" if self.status == 204 else self.result.write(result)
        return Response(text, self.status, mimetype="application/json")


@dataclass(slots=True)
class Caller:
    name: str
    role: Role
    token: str
    #: Requests a second.
    rate: float
    allowance: float = 0
    last: float = -inf

    def is_too_fast(self) -> bool:
        now = time.monotonic()
        earned = self.allowance + (now - self.last) * self.rate
        self.allowance, self.last = min(limits.BURST_SECONDS * self.rate, earned), now
        if self.allowance < 1:
            return True
        self.allowance -= 1
        return False


def callers(
    operator_token: str, peer_tokens: Mapping[str, str], rate: float = limits.OPERATOR_RATE
) -> list[Caller]:
    peers = (Caller(name, Role.PEER, key, limits.PEER_RATE) for name, key in peer_tokens.items())
    return [Caller("operator", Role.OPERATOR, operator_token, rate), *peers]


class _AnyName(PathConverter):
    """A lightpath's id starts with its domain's name, which may start with a slash."""

    regex, part_isolating = ".+", False


def make_app(title: str, endpoints: Sequence[Endpoint], known: Sequence[Caller]) -> Flask:
    app = Flask(title, static_folder=None)
    app.url_map.merge_slashes = False
    app.url_map.converters["any_name"] = _AnyName
    for endpoint in endpoints:
        path = API + endpoint.path.replace("{name}", "<any_name:name>")
        name = f"{endpoint.method} {endpoint.path}"
        app.add_url_rule(path, name, _view(endpoint, known), methods=[endpoint.method])
    app.add_url_rule("/openapi.json", "openapi", cache(lambda: _describe(title, endpoints)))
    app.register_error_handler(HTTPException, _http_error)
    return app


def _view(endpoint: Endpoint, known: Sequence[Caller]) -> Callable[..., Response]:
    def view(**named: str) -> Response:
        kind, _, token = request.headers.get("Authorization", "").partition(" ")
        given = token.strip().encode(errors="replace") if kind.lower() == "bearer" else b""
        caller = next((c for c in known if hmac.compare_digest(c.token.encode(), given)), None)
        if caller is None:
            response = _problem(401, "send `Authorization: Bearer TOKEN`, from the file `token`")
            response.headers["WWW-Authenticate"] = "Bearer"
            return response
        if caller.role is not endpoint.role:
            return _problem(403, f"this call is for the {endpoint.role}'s token alone")
        if caller.is_too_fast():
            response = _problem(429, f"more than {caller.rate:g} requests a second; slow down")
            response.headers["Retry-After"] = "1"
            return response
        try:
            return endpoint.serve(caller.name, _body(LARGEST_BODY[caller.role]), named)
        except ValidationError as error:
            return _problem(400, first_error(error))
        except Blocked as blocked:
            status = 503 if blocked.reason is Reason.UNREACHABLE else 409
            return _problem(status, str(blocked), blocked.reason, blocked.detail)
        except HaloError as error:
            return _problem(next(s for kind, s in _STATUSES if isinstance(error, kind)), str(error))

    return view


def _body(largest: int) -> bytes:
    """Flask cuts a chunked body short at its limit, in silence, so that is set a byte higher."""
    request.max_content_length = largest + 1
    if (request.content_length or 0) > largest or len(data := request.get_data()) > largest:
        raise RequestEntityTooLarge(f"the body is too large: the limit is {largest >> 20} MiB")
    return data


_STATUSES = (
    (NotFound, 404),
    (BadInput, 400),
    (Infeasible, 409),
    (OutOfStep, 409),
    (StoreFailed, 507),
    (HaloError, 503),
)
_PROBLEM = Codec[ErrorBody](ErrorBody)


def _problem(status: int, text: str, reason: Reason | None = None, detail: str = "") -> Response:
    body = _PROBLEM.write(ErrorBody(text, reason, detail), exclude_defaults=True)
    return Response(body, status, mimetype="application/json")


def _http_error(error: HTTPException) -> Response:
    response = _problem(error.code or 500, error.description or error.name)
    response.headers.extend((k, v) for k, v in error.get_headers() if k == "Allow")
    return response


def _describe(title: str, endpoints: Sequence[Endpoint]) -> dict[str, Any]:
    adapters: list[Any] = [("problem", "validation", _PROBLEM.adapter)]
    for number, endpoint in enumerate(endpoints):
        adapters.append((f"result {number}", "validation", endpoint.result.adapter))
        if endpoint.body:
            adapters.append((f"body {number}", "validation", endpoint.body.adapter))
    schemas, shared = TypeAdapter.json_schemas(
        adapters, ref_template="#/components/schemas/{model}"
    )

    for schema in shared.get("$defs", {}).values():
        if "properties" in schema:
            schema["additionalProperties"] = False

    def content(key: str) -> dict[str, Any]:
        return {"content": {"application/json": {"schema": schemas[key, "validation"]}}}

    paths: dict[str, dict[str, Any]] = {}
    for number, endpoint in enumerate(endpoints):
        result = {} if endpoint.status == 204 else content(f"result {number}")
        operation: dict[str, Any] = {
            "summary": (inspect.getdoc(endpoint.function) or endpoint.path).partition("\n")[0],
            "operationId": endpoint.operation,
            "tags": [endpoint.role],
            "responses": {
                str(endpoint.status): {"description": "Done", **result},
                "default": {"description": "Refused or failed", **content("problem")},
            },
        }
        if endpoint.body:
            operation["requestBody"] = {"required": True, **content(f"body {number}")}
        if "{name}" in endpoint.path:
            schema = {"type": "string", "minLength": 1}
            operation["parameters"] = [
                {"name": "name", "in": "path", "required": True, "schema": schema}
            ]
        paths.setdefault(API + endpoint.path, {})[endpoint.method.lower()] = operation
    return {
        "openapi": "3.1.0",
        "info": {"title": title, "version": version("halo-sdn")},
        "paths": paths,
        "security": [{"token": []}],
        "components": {
            "schemas": shared.get("$defs", {}),
            "securitySchemes": {"token": {"type": "http", "scheme": "bearer"}},
        },
    }
