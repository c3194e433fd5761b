"""A run: all that one simulation needs, so that a worker needs no file."""

import json
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, partial
from hashlib import sha256
from inspect import getfile, getmodule, isfunction
from os.path import exists
from pathlib import Path
from traceback import format_exc
from typing import Any, NamedTuple

from halo_sdn.controller import plugins
from halo_sdn.controller.errors import BadInput, HaloError, Reason
from halo_sdn.controller.formats.load import load_network
from halo_sdn.controller.formats.readers.modulation_formats import read_formats
from halo_sdn.controller.formats.readers.wattages import read_wattages
from halo_sdn.controller.model.network import Network
from halo_sdn.controller.model.wording import Warn
from halo_sdn.controller.plugin_errors import PluginError
from halo_sdn.controller.resources.assignment import BUILT_IN_ASSIGNMENTS
from halo_sdn.controller.schemes.options import Options
from halo_sdn.controller.schemes.registry import (
    assign,
    require_agreement,
    scheme_named,
    scheme_names,
)
from halo_sdn.controller.schemes.timing import Timing

from .. import simulator
from ..simulator.blocking import RunBlocking
from ..simulator.files import load_matrix, load_trace
from ..simulator.result import Cell
from ..simulator.run import ControlPlane, simulate
from ..simulator.survival import FailureRates
from ..simulator.traffic import Traffic, arrivals
from ..simulator.updates import UpdatePolicy
from .figures import UNSOUND_WARNING
from .generated import PREFIX, generate
from .request_sizes import RequestSize, request_size
from .settings import NETWORK_SETTINGS, Settings, build

#: The settings that name a file, and the reader of each. It is told whether the grid is flexible.
_FILE_READERS: dict[str, Callable[[str, Network, bool, Warn], object]] = {
    "formats": lambda source, _network, _flexible, warn: read_formats(Path(source), warn),
    "matrix": lambda source, network, _flexible, warn: load_matrix(source, network, warn),
    "trace": lambda source, network, flexible, warn: load_trace(
        source, network, warn, flexible=flexible
    ),
    "wattages": lambda source, _network, _flexible, warn: read_wattages(Path(source), warn),
}
#: The settings that may name a plug-in.
_PLUGIN_SETTINGS = ("scheme", "protect", "routing", "assignment")
#: Finds the file in such a setting: `mine.py` in `A=mine.py:Ring,B=msp`.
_PLUGIN_FILE = re.compile(r"[^=,\s][^=,]*\.py(?=$|:|\s*,)")

#: Each plug-in's kind, which is `scheme`, `routing` or `assignment`, and its name.
Plugins = tuple[tuple[str, str], ...]


@dataclass(frozen=True, slots=True)
class Run:
    """One point of an experiment's grid, with the files that it names already read."""

    #: As the experiment gives them, with None for a default.
    settings: Settings
    #: A digest of all that decides the outcome: the settings, the files' contents and the code.
    key: str
    #: The `code_digest` where the run was made. A worker with another refuses the run.
    code: str
    plugins: Plugins
    network: Network
    scheme: str
    request_size: RequestSize
    options: Options
    traffic: Traffic
    control: ControlPlane
    #: None if survival is not to be measured.
    failure_rates: FailureRates | None


class RunOutcome(NamedTuple):
    """What a run measured, or else why it failed."""

    figures: dict[str, Cell]
    warnings: list[str]
    error: str | None = None
    #: Of the exception that ended the run, unless that was only an error message of HALO's.
    traceback: str = ""
    #: What the interval of blocking over seeds is made from. None if the run failed.
    blocking: RunBlocking | None = None


def perform(run: Run) -> RunOutcome:
    """Simulate a run. An exception becomes its outcome, so that the other runs go on."""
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
    except PluginError as error:
        return RunOutcome({}, [], str(error), error.traceback)
    except HaloError as error:
        return RunOutcome({}, [], str(error))
    except Exception as error:  # Such as HALO's own, on an answer of the wrong type from a plug-in.
        return RunOutcome({}, [], repr(error), format_exc().rstrip())
    warnings = list(result.warnings)
    if Reason.UNSOUND in result.blocked_by:
        warnings.append(f"{run.settings['scheme']}: {UNSOUND_WARNING}")
    return RunOutcome(result.row(), warnings, blocking=result.measured)


@cache
def code_digest(used: Plugins) -> str:
    """A digest of the source of the controllers, the simulator and these plug-ins.

    A version number would miss a user's edits, and a sweep would resume with stale results.
    """
    # The module `plugins` lies at the top of the controllers' package, and so gives its folder.
    folders = (Path(getfile(module)).parent for module in (plugins, simulator))
    paths = [path for folder in folders for path in sorted(folder.rglob("*.py"))]
    paths += [path for plugin in used for path in _source_files(*plugin)]
    return _digest([path.read_text("utf-8", "replace") for path in paths])


def _source_files(kind: str, name: str) -> Iterator[Path]:
    """The files that define a plug-in's function, or its scheme and that one's base classes."""
    definitions: Sequence[object]
    if kind == "scheme":
        definitions = scheme_named(name).__mro__
    else:
        definitions = [plugins.find(name, kind, isfunction)]
    for definition in definitions:
        if file := getattr(getmodule(definition), "__file__", None):
            yield Path(file)


def _plugins_used(schemes: Mapping[str, str], options: Options) -> Plugins:
    """The schemes, routing policy and wavelength assignment of a run that are not built in."""
    names = set(schemes.values())
    if options.protect:
        names.add(options.protect)
    used = [("scheme", name) for name in sorted(names.difference(scheme_names()))]
    if options.routing:
        used.append(("routing", options.routing))
    if options.assignment not in BUILT_IN_ASSIGNMENTS:
        used.append(("assignment", options.assignment))
    return tuple(used)


def _units_of(traffic: Traffic) -> list[int]:
    """The size of each request of a trace, or else the one size of all."""
    if traffic.trace is None:
        return [traffic.units]
    return [arrival.demand.units for arrival in traffic.trace]


def _digest(value: object) -> str:
    return sha256(json.dumps(value, default=repr).encode()).hexdigest()[:24]


class RunMaker:
    """Checks settings and makes runs of them. It reads each file once, however many runs use it."""

    def __init__(self, folder: Path, warn: Warn) -> None:
        """`folder` holds the experiment's file. Files that it names are looked for there first."""
        self._folder, self._warn = folder, warn
        self._cache: dict[tuple[Cell, ...], tuple[Any, str]] = {}

    def make(self, settings: Settings) -> Run:
        given: dict[str, Any] = {flag: v for flag, v in settings.items() if v is not None}
        contents, digests = self._read_inputs(given)
        values = given | contents
        for flag in values.keys() & _PLUGIN_SETTINGS:
            values[flag] = _PLUGIN_FILE.sub(lambda file: self._resolve(file[0]), values[flag])

        network, scheme = values["network"], values["scheme"]
        options = build(Options, values, timing=build(Timing, values))
        traffic, failure_rates = build(Traffic, values), build(FailureRates, values)
        updates = UpdatePolicy.parse(values.get("updates", "change"))
        control = ControlPlane(values.get("flat", False), updates)

        # These raise what the simulation would, so a mistake shows before the sweep starts.
        schemes = assign(scheme, control.view_of(network, scheme).domains)
        require_agreement(list(schemes.values()), options)
        arrivals(network, traffic, options.seed)

        used = _plugins_used(schemes, options)
        code = code_digest(used)
        return Run(
            settings=settings,
            # A file counts by its content, so a sweep does not resume from before an edit to it.
            key=_digest([code, sorted((given | digests).items())]),
            code=code,
            plugins=used,
            network=network,
            scheme=scheme,
            request_size=request_size(schemes, network, _units_of(traffic)),
            options=options,
            traffic=traffic,
            control=control,
            failure_rates=failure_rates if values.get("survival") else None,
        )

    def _read_inputs(self, given: Mapping[str, Any]) -> tuple[dict[str, Any], dict[str, str]]:
        """Read the network and the other files. Return their contents and digests, by setting."""
        network_key = tuple(given.get(flag) for flag in NETWORK_SETTINGS)
        network, digest = self._cached(network_key, partial(self._network, *network_key))
        contents, digests = {"network": network}, {"network": digest}
        flexible = given.get("grid") == "flex"
        for flag in sorted(_FILE_READERS.keys() & given.keys()):
            path = self._resolve(given[flag])
            read = partial(_FILE_READERS[flag], path, network, flexible, self._warn)
            # A file's nodes are checked against the network, and only a flexible grid reads rates.
            # So it is read anew for each network and each grid.
            key = (flag, given[flag], flexible, *network_key)
            contents[flag], digests[flag] = self._cached(key, read)
        return contents, digests

    def _cached(self, key: tuple[Cell, ...], read: Callable[[], object]) -> tuple[Any, str]:
        """What `read` returned the first time for this key, and a digest of it."""
        if key not in self._cache:
            content = read()
            self._cache[key] = content, _digest(repr(content))
        return self._cache[key]

    def _network(self, source: Any, *settings: Any) -> Network:
        """Load or generate a network. The parameters are `NETWORK_SETTINGS`, in their order."""
        wavelengths, domains, domains_by, node_table, read_as = settings
        if not source.startswith(PREFIX):
            return load_network(
                self._resolve(source),
                wavelengths=wavelengths,
                domains=domains,
                domains_by=domains_by,
                node_table=node_table and self._resolve(node_table),
                read_as=read_as,
                warn=self._warn,
            )
        if any(given is not None for given in (domains, domains_by, node_table, read_as)):
            raise BadInput(f"{source} takes its domains from its name, as in domains=4/trunks=8")
        return generate(source, wavelengths)

    def _resolve(self, source: str) -> str:
        """The file's path in the experiment's folder if it is there, or else the name unchanged."""
        path = self._folder / source
        return str(path) if exists(path) and not path.is_dir() else source
