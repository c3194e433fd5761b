"""A domain's calls to its parent over HTTP."""

import json
from threading import Event
from urllib.parse import quote

from halo_sdn.controller.errors import HaloError
from halo_sdn.controller.protocol.clients import ClientDemand, ClientQuery, FoundClient

from ..schemas import Codec
from .bodies import Notification
from .client import ApiClient
from .events import EventLog

_NOTIFICATION = Codec[Notification](Notification)
_DEMAND = Codec[ClientDemand](ClientDemand)
_QUERY = Codec[ClientQuery](ClientQuery)
_FOUND = Codec[FoundClient | None](FoundClient | None)
_RETRY_SECONDS = 1


class RemoteParent:
    """The parent, as one domain reaches it. Any call but `tell` may raise Unreachable."""

    def __init__(self, client: ApiClient, events: EventLog) -> None:
        self._client, self._events = client, events
        self._unsent = Notification()
        self._has_unsent = Event()

    def tell(self, news: Notification) -> None:
        """Add to what `send_unsent` is to send. It never waits, so it suits a locked change."""
        self._unsent |= news
        self._has_unsent.set()

    def tell_now(self, news: Notification) -> None:
        self._client.call("POST", "news", _NOTIFICATION.write(news, exclude_defaults=True))

    def send_unsent(self) -> float:
        """A periodic task: wait for news, and send it. Returns the seconds until its next run."""
        self._has_unsent.wait()
        self._has_unsent.clear()
        news, self._unsent = self._unsent, Notification()
        try:
            self.tell_now(news)
        except HaloError as error:
            self._events.say("waiting", str(error))
            self.tell(news)
            return _RETRY_SECONDS
        return 0

    def search(self, query: ClientQuery) -> FoundClient | None:
        """Have the other domains look for a host."""
        return _FOUND.read(self._client.call("POST", "searches", _QUERY.write(query)))

    def demand(self, demand: ClientDemand) -> str:
        """Ask for a lightpath, and return its id."""
        body = _DEMAND.write(demand, exclude_defaults=True)
        return str(json.loads(self._client.call("POST", "demands", body)))

    def withdraw(self, name: str) -> None:
        """Release a lightpath that has an end in the domain."""
        self._client.call("DELETE", f"demands/{quote(name, safe='')}")
