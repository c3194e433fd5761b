"""A domain as the parent reaches it: each call of `Child` is one POST under `abstract/`."""

from collections.abc import Callable
from typing import Any, cast, get_type_hints

from pydantic import TypeAdapter, ValidationError

from apps.services.client import Client
from apps.services.complaints import first_complaint
from apps.services.events import Events
from controller.errors import HaloError, Unreachable
from controller.hierarchy.messages import Child

VERBS = tuple(name for name in vars(Child) if not name.startswith("_"))


class _Proxy:
    def __init__(self, name: str, client: Client, events: Events) -> None:
        self._name, self._client, self._events = name, client, events
        vars(self).update((verb, self._stub(verb)) for verb in VERBS)

    def _stub(self, verb: str) -> Callable[..., Any]:
        hints = get_type_hints(getattr(Child, verb))
        result = TypeAdapter(hints.pop("return"))
        arguments = [TypeAdapter(kind) for kind in hints.values()]

        def call(*message: object) -> Any:
            body = arguments[0].dump_json(message[0], exclude_defaults=True) if arguments else None
            about = f"{verb} to {self._client.who}"
            self._events.note("message", f"{about} {(body or b'').decode():.400}".strip())
            try:
                answer = result.validate_json(self._client.call("POST", f"abstract/{verb}", body))
                if getattr(answer, "domain", self._name) != self._name:
                    raise Unreachable(f"{self._client.who} answers as domain {answer.domain}")
                return answer
            except (HaloError, ValidationError) as error:
                # Whatever went wrong, the parent no longer knows what the domain holds.
                self._events.note("error", f"{about} failed: {error}")
                if isinstance(error, Unreachable):
                    raise
                cause = first_complaint(error) if isinstance(error, ValidationError) else error
                raise Unreachable(f"{self._client.who} could not {verb}: {cause}") from None

        return call


def remote_domain(name: str, client: Client, events: Events) -> Child:
    return cast(Child, _Proxy(name, client, events))
