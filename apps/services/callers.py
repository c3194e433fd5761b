"""Who may call an API: each caller's bearer token, role and rate limit."""

import hmac
import json
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from halo_sdn.controller.errors import BadInput

from ..rate_limit import RateLimit
from . import limits
from .api import Role
from .files import ProcessFiles, read_private_token


@dataclass(slots=True)
class Caller:
    """The owner of one token. Its requests have a limit of their own."""

    name: str
    role: Role
    token: str
    limit: RateLimit


def make_callers(
    operator_token: str, peer_tokens: Mapping[str, str], rate: float = limits.OPERATOR_RATE
) -> list[Caller]:
    """The operator, who may send `rate` requests a second, and each peer."""
    peers = [
        Caller(name, Role.PEER, token, RateLimit(limits.PEER_RATE))
        for name, token in peer_tokens.items()
    ]
    return [Caller("operator", Role.OPERATOR, operator_token, RateLimit(rate)), *peers]


def authenticate(callers: Sequence[Caller], authorization: str) -> Caller | None:
    """The caller whose bearer token is in this `Authorization` header, if any."""
    scheme, _, token = authorization.partition(" ")
    if scheme.lower() != "bearer":
        return None
    given = token.strip().encode(errors="replace")
    for caller in callers:
        # In constant time, or the delay would show how much of a guess is right.
        if hmac.compare_digest(caller.token.encode(), given):
            return caller
    return None


def read_tokens(files: ProcessFiles, domains: Iterable[str]) -> tuple[str, dict[str, str]]:
    """The operator's token, and the token that each of these domains shares with the parent."""
    operator_token = _require_strong(read_private_token(files.token), files.token)
    try:
        stored = json.loads(read_private_token(files.peer_tokens))
    except ValueError as error:
        raise BadInput(f"{files.peer_tokens} is broken JSON: {error}") from None
    peer_tokens = {}
    for domain in domains:
        if not (isinstance(stored, dict) and isinstance(stored.get(domain), str)):
            raise BadInput(f"{files.peer_tokens} lacks the secret of domain {domain!r}; add it")
        peer_tokens[domain] = _require_strong(stored[domain].strip(), files.peer_tokens)
    # The token alone says who is calling, so no two callers may share one.
    tokens = [operator_token, *peer_tokens.values()]
    if len(set(tokens)) < len(tokens):
        raise BadInput(f"{files.peer_tokens} repeats a secret; give every caller its own")
    return operator_token, peer_tokens


def _require_strong(token: str, file: Path) -> str:
    """Return the token if it is long enough, and fit for an HTTP header."""
    if not re.fullmatch(r"[!-~]{16,1000}", token):
        raise BadInput(f"{file}: a secret is 16 to 1,000 ASCII characters, with no blanks")
    return token
