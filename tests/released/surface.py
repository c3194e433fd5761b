"""The commands and the Python names, as lists of facts. A later release may add facts, only."""

import inspect
import re
from enum import Enum
from pathlib import Path

import halo_sdn
from tests.support import halo

RECORD = Path(__file__).with_name("surface.json")

#: Plug-ins that pass on the objects that HALO hands them.
_SPY = """
from halo_sdn import Scheme, cheapest
from tests.released.surface import seen


class Spy(Scheme):
    def protect(self, path):
        seen.update({"scheme": self, "scheme.graph": self.graph, "scheme.options": self.options})
        yield self.detour(path)


def spy(query):
    route = cheapest(query)
    trunk = query.topology.trunks[route.trunks[0]]
    seen.update({"query": query, "query.source": query.source, "query.topology": query.topology})
    seen.update({"query.topology.trunks[id]": trunk, "cheapest(query)": route})
    return route.trunks
"""
seen = {}


def command_names():
    """With "" for `halo` itself."""
    # In every panel, a name at the margin is followed by a gap and then its summary.
    return ["", *re.findall(r"^  (\w+) {2,}\S", halo("--help").stdout, re.MULTILINE)]


def command(name):
    """From its help: its arguments, and each flag with its choices, default and variable."""
    text = halo(*name.split(), "--help").stdout
    facts = re.findall(r"\[OPTIONS\] (.+)", text)
    # An entry starts at the margin, and its further lines are indented more.
    for entry in re.findall(r"^  (-.*(?:\n {4,}.*)*)", text, re.MULTILINE):
        head, _, rest = entry.partition("  ")
        flags = re.findall(r"(?<![\w-])--?[a-z][\w-]*", head)
        takes_value = head.split()[-1] not in flags
        facts += [f"{flag} VALUE" if takes_value else flag for flag in flags]
        for choices in re.findall(r"<(\S+\|\S+)>", head):
            facts += [f"{flags[-1]} {choice}" for choice in choices.split("|")]
        notes = re.findall(r"\[((?:default: |env var: |required).*?)\]", " ".join(rest.split()))
        facts += [f"{flags[-1]} [{note}]" for note in notes]
    return facts


def python(folder):
    """By name in `halo_sdn`, and by object that a script or a plug-in is handed."""
    (spy := folder / "spy.py").write_text(_SPY)
    network = halo_sdn.load("three-domains")
    plan = halo_sdn.plan(network, [("A1", "B2")], str(spy), routing=spy)
    assert not plan["blocked"], plan["blocked"]
    objects = {"network": network, "network.links[0]": network.links[0], **seen}
    facts = {name: _of_name(getattr(halo_sdn, name)) for name in halo_sdn.__all__}
    return facts | {name: _attributes(value) for name, value in sorted(objects.items())}


def _of_name(value):
    if not isinstance(value, type):
        return _parameters("", value)
    if issubclass(value, Enum):
        return [f"{member.name} = {member.value}" for member in value]
    public = [name for name in halo_sdn.__all__ if getattr(halo_sdn, name) in value.__mro__[1:]]
    facts = [f"is a {name}" for name in public] + _attributes(value)
    if inspect.isfunction(value.__init__) or inspect.isfunction(value.__new__):
        facts += _parameters("", value)
    return facts


def _attributes(value):
    """Less those of Python's own base classes, which differ between its versions."""
    facts = []
    for name in dir(value):
        if name.startswith("_") or hasattr(Exception, name):
            continue
        facts.append(name)
        if inspect.isfunction(member := inspect.getattr_static(value, name, None)):
            facts += _parameters(name, member)
    return facts


def _parameters(name, function):
    """What a call must give, and then each thing that it may give."""
    required, optional = [], []
    for place, parameter in enumerate(inspect.signature(function).parameters.values()):
        text = str(parameter.replace(annotation=parameter.empty))
        if parameter.default is parameter.empty and not text.startswith("*"):
            required.append(text)
        elif parameter.kind is parameter.POSITIONAL_OR_KEYWORD:
            optional.append(f"{name}(... {text} in place {place})")
        else:
            optional.append(f"{name}(... {text})")
    return [f"{name}({', '.join(required)})", *optional]
