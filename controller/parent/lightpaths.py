"""The parent's table of lightpaths, and the order in which it is stored.

A lightpath exists once the parent has stored it, which it does after every domain has committed.
It stops existing when the parent deletes it, which it does before any domain releases. So after a
crash the store is the truth, and a resync of each domain undoes whatever was half done.
"""

from collections.abc import Callable, Iterable, Mapping

from ..errors import unknown
from ..protocol.requests import Request
from .attempt import SetupAttempt
from .children import Children
from .records import COUNTERS_KEY, LightpathRecord, ParentCounters, ParentRecord
from .resources import InterDomainResources
from .routing import LooseRoute
from .setup import Setup
from .transaction import release


class ParentLightpaths:
    """All that the parent has set up. Grooming keeps its circuits and carriers here too."""

    def __init__(self, resources: InterDomainResources, children: Children, setup: Setup) -> None:
        self.resources = resources
        self.children = children
        self.setup = setup
        self.by_id: dict[str, LightpathRecord] = {}
        #: The restoration paths, each under the id of the lightpath that it restores.
        self.restorations: dict[str, LightpathRecord] = {}
        #: Those that were asked for with an idempotency key, by that key.
        self.by_request_key: dict[str, LightpathRecord] = {}
        self.counters = ParentCounters()
        #: Stores each record, or deletes it where None. After an error, make the parent anew.
        self.store: Callable[[Mapping[str, ParentRecord | None]], None] | None = None

    def services(self) -> dict[str, LightpathRecord]:
        """What clients have asked for, by id."""
        return self.by_id

    def records(self) -> list[LightpathRecord]:
        """Everything in the table, restoration paths too."""
        return [*self.by_id.values(), *self.restorations.values()]

    def set_up(self, name: str, request: Request, route: LooseRoute | None) -> SetupAttempt:
        """Have the domains commit a lightpath, on `route` if that fits. Then `keep` it."""
        return self.setup.lightpath(name, request, route)

    def keep(self, *attempts: SetupAttempt) -> None:
        """Enter and store what the domains have committed, with any rings that it added."""
        for attempt in attempts:
            self._enter(attempt.lightpath)
        if self.store:
            rows: dict[str, ParentRecord | None] = {}
            rows.update((each.lightpath.store_key, each.lightpath) for each in attempts)
            for attempt in attempts:
                for name in attempt.grown_cycles:
                    rows[name] = self.resources.cycles[name].rings.record()
            self.write(rows)

    def adopt(self, lightpath: LightpathRecord) -> None:
        """Take in a stored record."""
        self.resources.adopt(lightpath)
        self._enter(lightpath)

    def disconnect(self, name: str) -> None:
        """Release a client's lightpath, and its restoration path if it has one."""
        if name not in self.by_id:
            raise unknown("lightpath", name, self.by_id)
        if name in self.restorations:
            self.release([self.restorations[name]])
        self.release([self.by_id[name]])

    def release(self, lightpaths: Iterable[LightpathRecord]) -> None:
        """Delete each record, and only then have the domains release what they hold for it."""
        for lightpath in lightpaths:
            if lightpath.is_restoration:
                del self.restorations[lightpath.id]
            else:
                del self.by_id[lightpath.id]
                if lightpath.request.key:
                    del self.by_request_key[lightpath.request.key]
            if self.store:
                self.write({lightpath.store_key: None})
            release(self.children, lightpath.order_keys())
            self.resources.cancel(lightpath)

    def write(self, records: Mapping[str, ParentRecord | None]) -> None:
        """Store some records, and the counters with them, so that no id is ever given twice."""
        if self.store:
            self.store({COUNTERS_KEY: self.counters, **records})

    def _enter(self, lightpath: LightpathRecord) -> None:
        if lightpath.is_restoration:
            self.restorations[lightpath.id] = lightpath
        else:
            self.by_id[lightpath.id] = lightpath
            if lightpath.request.key:
                self.by_request_key[lightpath.request.key] = lightpath
