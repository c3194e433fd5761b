"""Serves a list of endpoints with Flask: it checks tokens and limits, and maps errors to statuses.

`client.py` does the reverse, and turns a status back into one of HALO's exceptions.
"""

from collections.abc import Callable, Sequence
from functools import cache

from flask import Flask, Response, request
from pydantic import ValidationError
from werkzeug.exceptions import HTTPException, RequestEntityTooLarge
from werkzeug.routing import PathConverter

from halo_sdn.controller.errors import BadInput, Blocked, HaloError, Infeasible, OutOfStep, Reason

from . import limits
from .api import ERROR_CODEC, Endpoint, ErrorBody, NotFound, Role
from .callers import Caller, authenticate
from .client import API_PREFIX
from .openapi import describe_api
from .store import StoreFailed
from .validation_errors import first_error

_MAX_BODY_BYTES = {Role.OPERATOR: limits.OPERATOR_BODY_BYTES, Role.PEER: limits.PEER_BODY_BYTES}
#: The first that matches counts, so a class comes before its base class.
_STATUS_OF_ERROR = (
    (NotFound, 404),
    (BadInput, 400),
    (Infeasible, 409),
    (OutOfStep, 409),
    (StoreFailed, 507),
    (HaloError, 503),
)


class _AnyName(PathConverter):
    """Matches any text in a path, even with a slash first.

    A lightpath's id may start with its domain's name, and a name may hold any character.
    """

    regex = ".+"
    part_isolating = False


def make_app(title: str, endpoints: Sequence[Endpoint], callers: Sequence[Caller]) -> Flask:
    """An app that serves the endpoints to these callers, and `/openapi.json` to anyone."""
    app = Flask(title, static_folder=None)
    app.url_map.merge_slashes = False  # Two slashes in a row may be part of a name.
    app.url_map.converters["any_name"] = _AnyName
    for endpoint in endpoints:
        path = API_PREFIX + endpoint.path.replace("{name}", "<any_name:name>")
        name = f"{endpoint.method} {endpoint.path}"
        app.add_url_rule(path, name, _view(endpoint, callers), methods=[endpoint.method])
    app.add_url_rule("/openapi.json", "openapi", cache(lambda: describe_api(title, endpoints)))
    app.register_error_handler(HTTPException, _http_error)
    return app


def _view(endpoint: Endpoint, callers: Sequence[Caller]) -> Callable[..., Response]:
    def view(**path_parameters: str) -> Response:
        caller = authenticate(callers, request.headers.get("Authorization", ""))
        if caller is None:
            response = _error(401, "send `Authorization: Bearer TOKEN`, from the file `token`")
            response.headers["WWW-Authenticate"] = "Bearer"
            return response
        if caller.role is not endpoint.role:
            return _error(403, f"this call is for the {endpoint.role}'s token alone")
        if not caller.limit.admits():
            response = _error(429, f"more than {caller.limit.rate:g} requests a second; slow down")
            response.headers["Retry-After"] = "1"
            return response
        return _answer(endpoint, caller, path_parameters)

    return view


def _answer(endpoint: Endpoint, caller: Caller, path_parameters: dict[str, str]) -> Response:
    body = _read_body(_MAX_BODY_BYTES[caller.role])
    try:
        result = endpoint.call(caller.name, body, path_parameters)
    except ValidationError as error:
        return _error(400, first_error(error))
    except Blocked as blocked:
        status = 503 if blocked.reason is Reason.UNREACHABLE else 409
        return _error(status, str(blocked), blocked.reason, blocked.detail)
    except HaloError as error:
        status = next(
            code for error_type, code in _STATUS_OF_ERROR if isinstance(error, error_type)
        )
        return _error(status, str(error))
    return Response(result, endpoint.status, mimetype="application/json")


def _read_body(max_bytes: int) -> bytes:
    # Flask silently truncates a chunked body at its limit. One byte more shows that it was longer.
    request.max_content_length = max_bytes + 1
    if (request.content_length or 0) <= max_bytes:
        body = request.get_data()
        if len(body) <= max_bytes:
            return body
    raise RequestEntityTooLarge(f"the body is too large: the limit is {max_bytes >> 20} MiB")


def _error(status: int, text: str, reason: Reason | None = None, detail: str = "") -> Response:
    body = ERROR_CODEC.write(ErrorBody(text, reason, detail), exclude_defaults=True)
    return Response(body, status, mimetype="application/json")


def _http_error(error: HTTPException) -> Response:
    """One of Flask's own errors, such as an unknown path, as JSON in place of HTML."""
    response = _error(error.code or 500, error.description or error.name)
    for header, value in error.get_headers():
        if header == "Allow":  # HTTP requires it with status 405.
            response.headers.add(header, value)
    return response
