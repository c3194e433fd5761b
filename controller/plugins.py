"""Loads a user's plug-in: a protection scheme, a routing policy, or a spectrum assignment.

A plug-in is named in one of three ways:

    mine            an entry point of an installed package, in a group such as `halo.schemes`
    mine.py         a file that defines exactly one public scheme, or one public function
    mine.py:Fast    the class or function `Fast` in that file
"""

import sys
from collections.abc import Callable, Iterable
from functools import cache
from importlib.machinery import SourceFileLoader
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path
from types import ModuleType
from typing import Any

from .errors import BadInput, unknown
from .plugin_errors import CAUGHT, failure

#: For each kind of plug-in: its group of entry points, and what messages say that it must be.
_ENTRY_POINT_GROUPS = {
    "scheme": "halo.schemes",
    "routing": "halo.routing",
    "assignment": "halo.assignment",
}
_DESCRIPTIONS = {
    "scheme": "subclass of halo_sdn.Scheme",
    "routing": "function",
    "assignment": "function",
}


def absolute_name(name: str) -> str:
    """A plug-in's name with its file's path made absolute, for a process in another folder."""
    file, attribute = _parse_name(name)
    if file is None:
        return name
    if attribute:
        return f"{file.absolute()}:{attribute}"
    return str(file.absolute())


def find(name: str, kind: str, fits: Callable[[object], bool], built_in: Iterable[str] = ()) -> Any:
    """Load the plug-in with this name, or raise BadInput.

    `kind` is "scheme", "routing" or "assignment", and `fits` tells whether an object is one.
    `built_in` lists HALO's own names, to suggest when the name is unknown.
    """
    file, attribute = _parse_name(name)
    if file is None:
        candidates = [_load_entry_point(name, kind, built_in)]
    else:
        candidates = _definitions(_load_file(file.absolute()), attribute)
    found = [candidate for candidate in candidates if fits(candidate)]
    if len(found) > 1:
        raise BadInput(f"{file} has more than one {_DESCRIPTIONS[kind]}; choose with {file}:NAME")
    if not found:
        raise BadInput(f"found no {_DESCRIPTIONS[kind]} in {name}")
    return found[0]


def _parse_name(name: str) -> tuple[Path | None, str]:
    """The file and the NAME of `FILE.py:NAME`. An entry point has no file, and NAME may be ""."""
    file, attribute = name, ""
    if ".py:" in name.lower():
        file, _, attribute = name.rpartition(":")
    if not file.lower().endswith(".py"):
        return None, attribute
    return Path(file).expanduser(), attribute


def _definitions(module: ModuleType, attribute: str) -> list[object]:
    """What the module defines as `attribute`, or under any public name if that is ""."""
    found = []
    for name, value in vars(module).items():
        if getattr(value, "__module__", "") != module.__name__:
            continue  # An import, such as the base class of the user's scheme.
        if name == attribute or (not attribute and not name.startswith("_")):
            found.append(value)
    return found


def _load_entry_point(name: str, kind: str, built_in: Iterable[str]) -> Any:
    from importlib.metadata import entry_points  # Slow to import, and few runs need it.

    installed = entry_points(group=_ENTRY_POINT_GROUPS[kind])
    if name not in installed.names:
        known = [*built_in, *sorted(installed.names)]
        if not known:
            raise BadInput(f"no {kind} plug-in {name!r} is installed; a file's name ends in .py")
        raise unknown(kind, name, known)
    try:
        return installed[name].load()
    except CAUGHT as error:
        raise failure(f"loading the plug-in {name}", error) from error


@cache
def _load_file(file: Path) -> ModuleType:
    """Run a Python file as a module, once in each process."""
    if not file.is_file():
        raise BadInput(f"there is no file {file}")
    # Under its own name, a file such as `random.py` would replace the real module of that name.
    module_name = f"halo_plugin_{len(sys.modules)}"
    # Python would choose no loader for a suffix in capitals, such as `.PY`.
    loader = SourceFileLoader(module_name, str(file))
    spec = spec_from_file_location(module_name, file, loader=loader)
    assert spec
    module = module_from_spec(spec)
    sys.modules[module_name] = module  # `dataclass` looks up a class's module there.
    try:
        loader.exec_module(module)
    except SyntaxError as error:
        if not error.lineno:  # The file could not even be decoded.
            raise BadInput(f"{file}: {error.msg}; save it as UTF-8 text") from None
        raise BadInput(f"{error.filename}, line {error.lineno}: {error.msg}") from None
    except CAUGHT as error:
        raise failure(f"loading {file}", error) from error
    return module
