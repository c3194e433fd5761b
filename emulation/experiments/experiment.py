"""An experiment's file: settings, of which each list is an axis of the grid."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from math import prod
from os.path import isfile
from pathlib import Path

from halo_sdn.controller.errors import BadInput, unknown
from halo_sdn.controller.formats.locations import KeyPath, at
from halo_sdn.controller.formats.readers.document import parse_document
from halo_sdn.controller.formats.readers.source_file import errors_in, warnings_in
from halo_sdn.controller.formats.sources import find
from halo_sdn.controller.formats.text import read_text
from halo_sdn.controller.model.limits import require_within
from halo_sdn.controller.model.values import mapping, name, whole
from halo_sdn.controller.model.wording import Warn, ignore
from halo_sdn.controller.schemes.registry import DEFAULT

from ..simulator.result import Cell
from .figures import FIGURES
from .runs import Run, RunMaker
from .settings import SETTING_TYPES, Settings, parse

FORMAT_VERSION = 1
MAX_RUNS = 100_000
_BUNDLED = Path(__file__).with_name("bundled")
_PLURALS = {"networks": "network", "schemes": "scheme", "loads": "load", "seeds": "seed"}
#: The keys that describe the experiment as a whole.
_ABOUT = ("version", "name", "x", "plots")

#: Each choice on an axis sets one setting, or for a network or a scheme perhaps several.
_Axes = dict[str, list[dict[str, Cell]]]


@dataclass(frozen=True, slots=True)
class Experiment:
    name: str
    text: str
    runs: Sequence[Run]
    #: The setting along the plots' horizontal axis, and the figures to plot. Empty for defaults.
    x: str
    plots: Sequence[str]


def bundled() -> list[str]:
    return sorted(path.stem for path in _BUNDLED.glob("*.yaml"))


def load_experiment(
    source: str, *, instead: Mapping[str, object] | None = None, warn: Warn = ignore
) -> Experiment:
    """Read a file or a bundled experiment, and check every run. `instead` replaces its keys."""
    stem = source.removeprefix("bundled:")  # The prefix tells ours from a file of the same name.
    ours = stem in bundled() and not isfile(source)
    path = _BUNDLED / f"{stem}.yaml" if ours else find(source, bundled())
    with errors_in(source):
        text = read_text(path, warnings_in(source, warn))
    with errors_in(source, text):
        document = mapping(parse_document(text), "an experiment") | dict(instead or {})
        described = {_spelt(key): (key, document.pop(key)) for key in _about_keys(document)}
        title, x, plots = _description(described, path.stem)
        maker = RunMaker(path.parent, warn)
        runs = [maker.make(settings) for settings in _grid(_axes(document, ()))]
        if x and all(run.settings.get(x) is None for run in runs):
            raise BadInput(f"x is {x}, which the experiment does not set")
    return Experiment(title, text, runs, x, plots)


def _spelt(key: str) -> str:
    return key.strip().lower().removeprefix("--").replace("_", "-").replace(" ", "-")


def _about_keys(document: Mapping[str, object]) -> list[str]:
    return [key for key in document if _spelt(key) in _ABOUT]


def _description(
    described: Mapping[str, tuple[str, object]], title: str
) -> tuple[str, str, list[str]]:
    x, plots = "", []
    for meaning, (key, value) in described.items():
        with at((key,)):
            if meaning == "version" and whole(value, key, 1, 10**6) > FORMAT_VERSION:
                raise BadInput(f"this HALO reads experiments of version {FORMAT_VERSION}; upgrade")
            if meaning == "name":
                title = name(value, key)
            if meaning == "x" and (x := _setting(name(value, key))) == "seed":
                raise BadInput("seeds make the error bars; choose another x")
            if meaning == "plots":
                plots = [_figure(each) for each in (value if isinstance(value, list) else [value])]
    return title, x, plots


def _figure(typed: object) -> str:
    if (figure := _spelt(name(typed, "a plot")).replace("-", "_")) not in FIGURES:
        raise unknown("figure", str(typed), FIGURES)
    return figure


def _setting(key: str) -> str:
    if (flag := _PLURALS.get(_spelt(key), _spelt(key))) not in SETTING_TYPES:
        raise unknown("key", key, [*_PLURALS, *SETTING_TYPES, "options", *_ABOUT])
    return flag


def _axes(section: Mapping[str, object], trail: KeyPath) -> _Axes:
    axes: _Axes = {}
    for key, value in section.items():
        here = (*trail, key)
        with at(here):
            if _spelt(key) == "options":
                found = _axes(mapping(value or {}, key), here)
            else:
                found = {_setting(key): list(_choices(key, value, here))}
            if twice := sorted(axes.keys() & found.keys()):
                raise BadInput(f"{twice[0]} is set twice; keep one")
            axes |= found
    return axes


def _choices(key: str, value: object, trail: KeyPath) -> Iterator[dict[str, Cell]]:
    flag = _setting(key)
    if _spelt(key) == "seeds" and not isinstance(value, list):
        value = list(range(1, whole(value, "the number of seeds", 1, MAX_RUNS) + 1))
    if value == []:
        raise BadInput(f"the list of {key} is empty")
    listed = isinstance(value, list)
    for number, item in enumerate(value if isinstance(value, list) else [value]):
        with at(here := (*trail, number) if listed else trail):
            if isinstance(item, dict) and flag in ("network", "scheme"):
                if flag not in (own := _axes(item, here)):
                    raise BadInput(f"say which {flag} these settings are for, with `{flag}: NAME`")
                yield from _combinations(own)
            else:
                yield {flag: parse(flag, item)}


def _combinations(axes: _Axes) -> Iterator[dict[str, Cell]]:
    """A network's own settings prevail over the experiment's, and a scheme's over both."""
    require_within(prod(map(len, axes.values())), MAX_RUNS, "runs")
    for choices in product(*axes.values()):
        chosen = dict(zip(axes, choices, strict=True))
        settings = {flag: value for choice in choices for flag, value in choice.items()}
        yield settings | chosen.get("network", {}) | chosen.get("scheme", {})


def _grid(axes: _Axes) -> list[Settings]:
    """Each distinct combination once, with the same keys in each. The seed varies fastest."""
    defaults: _Axes = {"network": [{"network": None}], "scheme": [{"scheme": DEFAULT}]}
    axes = defaults | axes
    axes["seed"] = axes.pop("seed", [{"seed": 0}])
    grid = list(_combinations(axes))
    if any(settings["network"] is None or settings["scheme"] is None for settings in grid):
        raise BadInput("name the networks and schemes, as in `networks: [us-regions]`")
    flags = {flag: None for settings in grid for flag in settings if flag != "seed"}
    rows = dict.fromkeys(tuple(map(settings.get, [*flags, "seed"])) for settings in grid)
    return [dict(zip([*flags, "seed"], row, strict=True)) for row in rows]
