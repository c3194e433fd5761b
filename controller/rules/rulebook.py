"""The rules that a domain wants in its switches, kept in step with what it has booked."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Mapping

from controller.network.wiring import Wiring
from controller.rules.compiler import compile_rules
from controller.rules.model import Flow, Rule, Tables
from controller.rules.switching import Switching

ByNode = dict[str, list[Rule]]
_Entry = tuple[str, type, Hashable]


def _entry(node: str, rule: Rule) -> _Entry:
    return node, type(rule), rule.key if isinstance(rule, Flow) else rule.id


class Rulebook:
    """A rule that several owners ask for stays until the last of them goes."""

    def __init__(self, wiring: Wiring) -> None:
        self.tables = {node: Tables() for node in wiring}
        self._wiring = wiring
        self._owned: dict[str, dict[_Entry, Rule]] = {}
        self._owners = Counter[_Entry]()

    def update(self, changes: Mapping[str, Switching | None]) -> tuple[ByNode, ByNode]:
        """Set or clear each owner's switching. Returns the rules to add, and those to remove."""
        added: dict[_Entry, Rule] = {}
        dropped: dict[_Entry, Rule] = {}
        for owner, switching in changes.items():
            old = self._owned.pop(owner, {})
            placed = compile_rules(switching, self._wiring) if switching else []
            new = {_entry(node, rule): rule for node, rule in placed}
            if new:
                self._owned[owner] = new
            self._owners.update(new.keys())
            self._owners.subtract(old.keys())
            added.update((entry, rule) for entry, rule in new.items() if old.get(entry) != rule)
            dropped.update(old)
        add: ByNode = defaultdict(list)
        remove: ByNode = defaultdict(list)
        for entry, rule in dropped.items():
            if not self._owners[entry]:
                del self._owners[entry]
                self.tables[entry[0]].discard(rule)
                remove[entry[0]].append(rule)
        for (node, _, _), rule in added.items():
            self.tables[node].add(rule)
            add[node].append(rule)
        return dict(add), dict(remove)


def tables_for(switchings: Iterable[Switching], wiring: Wiring) -> dict[str, Tables]:
    """Every switch's rules, from nothing."""
    tables = {node: Tables() for node in wiring}
    for switching in switchings:
        for node, rule in compile_rules(switching, wiring):
            tables[node].add(rule)
    return tables
