"""A run: all that one simulation needs, so that a worker needs no file."""

import json
import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import cache
from hashlib import sha256
from inspect import getfile, getmodule, isfunction
from os.path import exists
from pathlib import Path
from typing import Any, NamedTuple

from halo_sdn.controller import plugins
from halo_sdn.controller.errors import BadInput, HaloError
from halo_sdn.controller.formats.load import load_network
from halo_sdn.controller.formats.readers.wattages import read_wattages
from halo_sdn.controller.model.network import Network
from halo_sdn.controller.model.wording import Warn
from halo_sdn.controller.schemes.options import Options
from halo_sdn.controller.schemes.registry import (
    assign,
    require_agreement,
    scheme_named,
    scheme_names,
)
from halo_sdn.controller.schemes.timing import Timing

from .. import simulator
from ..simulator.files import load_matrix, load_trace
from ..simulator.result import Cell
from ..simulator.run import ControlPlane, simulate
from ..simulator.survival import FailureRates
from ..simulator.traffic import Traffic, arrivals
from ..simulator.updates import UpdatePolicy
from .generated import PREFIX, generate
from .settings import OF_NETWORK, Settings, build

_FILES: dict[str, Callable[[str, Network, Warn], object]] = {
    "matrix": load_matrix,
    "trace": load_trace,
    "wattages": lambda source, _, warn: read_wattages(Path(source), warn),
}
#: The settings that may name a plug-in, and how its file is found in one, as in `A=mine.py:Ring`.
_PLUGGABLE = ("scheme", "protect", "routing")
_PLUGIN_FILE = re.compile(r"[^=,\s][^=,]*\.py(?=$|:|\s*,)")

#: Each plug-in's kind and name.
Plugins = tuple[tuple[str, str], ...]


@dataclass(frozen=True, slots=True)
class Run:
    settings: Settings
    #: A digest of all that decides the outcome: the settings, the files' contents and the code.
    key: str
    code: str
    plugins: Plugins
    network: Network
    scheme: str
    options: Options
    traffic: Traffic
    control: ControlPlane
    failure_rates: FailureRates | None


class RunOutcome(NamedTuple):
    figures: dict[str, Cell]
    warnings: list[str]
    error: str | None = None


def perform(run: Run) -> RunOutcome:
    """Whatever goes wrong is this run's outcome, and no harm to the others."""
    try:
        if run.code != code_digest(run.plugins):
            raise BadInput(
                "the worker has other code; give it this HALO and plug-ins, and restart it"
            )
        result = simulate(
            run.network,
            run.scheme,
            run.options,
            run.traffic,
            run.control,
            failure_rates=run.failure_rates,
        )
    except Exception as error:
        return RunOutcome({}, [], str(error) if isinstance(error, HaloError) else repr(error))
    return RunOutcome(result.row(), list(result.warnings))


@cache
def code_digest(used: Plugins) -> str:
    """Of the source of controllers, simulator and plug-ins: a version misses a user's edits."""
    # `plugins` lies at the top of the controllers' package.
    folders = (Path(getfile(module)).parent for module in (plugins, simulator))
    paths = [path for folder in folders for path in sorted(folder.rglob("*.py"))]
    paths += [path for plugin in used for path in _files_of(*plugin)]
    return _digest([path.read_text("utf-8", "replace") for path in paths])


def _files_of(kind: str, name: str) -> Iterator[Path]:
    """Where a policy is defined, or a scheme and the classes that it builds on."""
    parts = (
        scheme_named(name).__mro__ if kind == "scheme" else [plugins.find(name, kind, isfunction)]
    )
    return (Path(file) for part in parts if (file := getattr(getmodule(part), "__file__", None)))


def _plugins(schemes: Mapping[str, str], options: Options) -> Plugins:
    names = {*schemes.values(), *filter(None, [options.protect])}.difference(scheme_names())
    routing = [("routing", options.routing)] if options.routing else []
    return (*(("scheme", name) for name in sorted(names)), *routing)


def _digest(value: object) -> str:
    return sha256(json.dumps(value, default=repr).encode()).hexdigest()[:24]


class RunMaker:
    """Checks settings and makes runs of them. It reads each file once."""

    def __init__(self, folder: Path, warn: Warn) -> None:
        self._folder, self._warn = folder, warn
        self._read: dict[tuple[Cell, ...], tuple[Any, str]] = {}

    def make(self, settings: Settings) -> Run:
        which = tuple(settings.get(flag) for flag in OF_NETWORK)
        network, digest = self._once(which, lambda: self._network(*which))
        values: dict[str, Any] = {flag: v for flag, v in settings.items() if v is not None}
        identity = values | {"network": digest}
        for flag in sorted(_FILES.keys() & values.keys()):
            values[flag], identity[flag] = self._file(flag, values[flag], network, which)
        for flag in values.keys() & _PLUGGABLE:
            values[flag] = _PLUGIN_FILE.sub(lambda file: self._beside(file[0]), values[flag])
        options = build(Options, values, timing=build(Timing, values))
        traffic, failure_rates = build(Traffic, values), build(FailureRates, values)
        control = ControlPlane(
            values.get("flat", False), UpdatePolicy.parse(values.get("updates", "change"))
        )
        scheme = values["scheme"]
        # Each of these refuses what the run would.
        schemes = assign(scheme, control.view_of(network, scheme).domains)
        require_agreement(list(schemes.values()), options)
        arrivals(network, traffic, options.seed)
        code = code_digest(used := _plugins(schemes, options))
        key = _digest([code, sorted(identity.items())])
        wanted = failure_rates if values.get("survival") else None
        return Run(settings, key, code, used, network, scheme, options, traffic, control, wanted)

    def _file(
        self, flag: str, source: str, network: Network, which: tuple[Cell, ...]
    ) -> tuple[Any, str]:
        read, path = _FILES[flag], self._beside(source)
        return self._once((flag, source, *which), lambda: read(path, network, self._warn))

    def _once(self, name: tuple[Cell, ...], read: Callable[[], object]) -> tuple[Any, str]:
        if name not in self._read:
            self._read[name] = (value := read()), _digest(repr(value))
        return self._read[name]

    def _network(self, source: Any, wavelengths: Any, domains: Any, by: Any, /) -> Network:
        if not source.startswith(PREFIX):
            path, warn = self._beside(source), self._warn
            return load_network(
                path, wavelengths=wavelengths, domains=domains, domains_by=by, warn=warn
            )
        if domains is not None or by is not None:
            raise BadInput(f"{source} takes its domains from its name, as in domains=4/trunks=8")
        return generate(source, wavelengths)

    def _beside(self, source: str) -> str:
        """A file's name counts from the experiment's folder, if it is there."""
        path = self._folder / source
        return str(path) if exists(path) and not path.is_dir() else source
