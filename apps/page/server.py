"""Serves the page's files and its API to the user's own browser, and to no other site."""

import re
from collections.abc import Sequence
from pathlib import PurePath

from flask import Flask, Response, abort, request

from ..services.api import Endpoint
from ..services.callers import make_callers
from ..services.flask_app import make_app
from .assets import content_security_policy, read_assets

#: The `Host` headers that are served. Any other name may be a hostile site's that resolves to this
#: machine (DNS rebinding). Any port will do, because an SSH tunnel may change it.
_LOOPBACK = re.compile(r"(127\.0\.0\.1|localhost|\[::1\])(:\d+)?")
_TYPES = {".html": "text/html", ".css": "text/css", ".js": "text/javascript"}
_SELF = "'self'"
_POLICY = content_security_policy(scripts=_SELF, styles=_SELF, connections=_SELF)
_HEADERS = {
    "Content-Security-Policy": f"{_POLICY}; frame-ancestors 'none'",
    "X-Frame-Options": "DENY",
    "X-Content-Type-Options": "nosniff",
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-store",
}


def make_page(endpoints: Sequence[Endpoint], token: str) -> Flask:
    """The page's app. Only the API needs the token: the static files hold no data."""
    app = make_app("HALO page", endpoints, make_callers(token, {}))
    assets = read_assets()

    @app.get("/")
    @app.get("/<name>")
    def asset(name: str = "index.html") -> Response:
        if name not in assets:
            abort(404)
        return Response(assets[name], mimetype=_TYPES[PurePath(name).suffix])

    app.before_request(_refuse_other_sites)
    app.after_request(_with_headers)
    return app


def _refuse_other_sites() -> None:
    host = request.headers.get("Host", "")
    if not _LOOPBACK.fullmatch(host):
        abort(403, "the page answers only as 127.0.0.1 or localhost")
    if request.headers.get("Origin", f"http://{host}") != f"http://{host}":
        abort(403, "another site may not use this page")


def _with_headers(response: Response) -> Response:
    response.headers.update(_HEADERS)
    return response
