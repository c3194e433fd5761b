"""A domain's desired rules, kept up to date as its cross-connects change."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import replace

from ..model.wiring import Wiring
from .compiler import compile_rules
from .cross_connects import CrossConnects
from .model import Rule, RuleKey, Tables, rule_key

RulesByNode = dict[str, list[Rule]]
#: A node and a rule's key: the identity of a rule in the whole domain.
_NodeKey = tuple[str, RuleKey]
_Rules = dict[_NodeKey, Rule]


class Rulebook:
    """The rules that each switch should hold, with a reference count for each.

    An owner is the key under which a domain keeps one `CrossConnects`. Owners share some rules,
    such as the flow that pops a spare channel's tag, and those stay until the last owner goes.
    """

    def __init__(self, wiring: Wiring) -> None:
        self.tables = {node: Tables() for node in wiring}
        self._wiring = wiring
        self._by_owner: dict[str, tuple[CrossConnects, _Rules]] = {}
        self._references = Counter[_NodeKey]()

    def update(
        self, changes: Mapping[str, CrossConnects | None]
    ) -> tuple[RulesByNode, RulesByNode]:
        """Set each owner's cross-connects, or with None remove them.

        Returns the rules to add or replace, and the rules to remove.
        """
        claimed: _Rules = {}
        released: _Rules = {}
        for owner, connects in changes.items():
            old, new = self._recompile(owner, connects)
            self._references.update(new.keys())
            self._references.subtract(old.keys())
            claimed.update((key, rule) for key, rule in new.items() if old.get(key) != rule)
            released.update(old)
        # The counts are read only now, as a rule that one owner released another may have claimed.
        add: RulesByNode = defaultdict(list)
        remove: RulesByNode = defaultdict(list)
        for key, rule in released.items():
            if not self._references[key]:
                del self._references[key]
                node, _ = key
                self.tables[node].discard(rule)
                remove[node].append(rule)
        for (node, _), rule in claimed.items():
            self.tables[node].add(rule)
            add[node].append(rule)
        return dict(add), dict(remove)

    def _recompile(self, owner: str, connects: CrossConnects | None) -> tuple[_Rules, _Rules]:
        """Record an owner's cross-connects. Returns the rules that it releases, and claims."""
        before, rules = self._by_owner.pop(owner, (None, _Rules()))
        if not connects:
            return rules, {}
        if before and (appended := _appended_transits(before, connects)):
            # A cycle grows a ring at a time. To compile all its rings each time would be quadratic.
            new = self._compile(appended)
            old = {key: rules[key] for key in new if key in rules}
            rules |= new
        else:
            old, new = rules, self._compile(connects)
            rules = new
        self._by_owner[owner] = connects, rules
        return old, new

    def _compile(self, connects: CrossConnects) -> _Rules:
        compiled = compile_rules(connects, self._wiring)
        return {(node, rule_key(rule)): rule for node, rule in compiled}


def _appended_transits(before: CrossConnects, after: CrossConnects) -> CrossConnects | None:
    """The ring transits that `after` appends to those of `before`; None if more has changed."""
    kept = len(before.transits)
    if kept and replace(after, transits=after.transits[:kept]) == before:
        return CrossConnects(after.name, transits=after.transits[kept:])
    return None


def tables_for(cross_connects: Iterable[CrossConnects], wiring: Wiring) -> dict[str, Tables]:
    """Compile all these cross-connects at once, into the tables of each node's switch."""
    tables = {node: Tables() for node in wiring}
    for connects in cross_connects:
        for node, rule in compile_rules(connects, wiring):
            tables[node].add(rule)
    return tables
