"""The rules that a domain wants in its switches, kept in step with what it has booked."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import replace

from ..model.wiring import Wiring
from .compiler import compile_rules
from .cross_connects import CrossConnects
from .model import Flow, Rule, Tables

ByNode = dict[str, list[Rule]]
_Entry = tuple[str, type, Hashable]
_Rules = dict[_Entry, Rule]


def _entry(node: str, rule: Rule) -> _Entry:
    return node, type(rule), rule.key if isinstance(rule, Flow) else rule.id


class Rulebook:
    """A rule that several owners ask for stays until the last of them goes."""

    def __init__(self, wiring: Wiring) -> None:
        self.tables = {node: Tables() for node in wiring}
        self._wiring = wiring
        self._owned: dict[str, tuple[CrossConnects, _Rules]] = {}
        self._owners = Counter[_Entry]()

    def update(self, changes: Mapping[str, CrossConnects | None]) -> tuple[ByNode, ByNode]:
        """Set or clear each owner's switching. Returns the rules to add, and those to remove."""
        added: _Rules = {}
        dropped: _Rules = {}
        for owner, connects in changes.items():
            old, new = self._recompile(owner, connects)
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

    def _recompile(self, owner: str, connects: CrossConnects | None) -> tuple[_Rules, _Rules]:
        """The rules that an owner gives up, and those that it asks for in their place."""
        before, rules = self._owned.pop(owner, (None, _Rules()))
        if not connects:
            return rules, {}
        if before and (more := _further_transits(before, connects)):
            # A cycle grows a ring at a time, and the rings that it has stay as they are.
            new = self._compile(more)
            old = {entry: rules[entry] for entry in new if entry in rules}
            rules |= new
        else:
            old, rules = rules, (new := self._compile(connects))
        self._owned[owner] = connects, rules
        return old, new

    def _compile(self, connects: CrossConnects) -> _Rules:
        return {_entry(node, rule): rule for node, rule in compile_rules(connects, self._wiring)}


def _further_transits(before: CrossConnects, now: CrossConnects) -> CrossConnects | None:
    """What is new, if that is only transits at the end."""
    kept = len(before.transits)
    if kept and replace(now, transits=now.transits[:kept]) == before:
        return CrossConnects(now.name, transits=now.transits[kept:])
    return None


def tables_for(cross_connects: Iterable[CrossConnects], wiring: Wiring) -> dict[str, Tables]:
    """Every switch's rules, from nothing."""
    tables = {node: Tables() for node in wiring}
    for connects in cross_connects:
        for node, rule in compile_rules(connects, wiring):
            tables[node].add(rule)
    return tables
