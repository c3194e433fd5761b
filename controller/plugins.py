"""Finding a user's scheme or routing policy: by entry point, or as `FILE.py` or `FILE.py:NAME`."""

import sys
import traceback
from collections.abc import Callable, Iterable
from functools import cache
from importlib.machinery import SourceFileLoader
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path
from types import ModuleType
from typing import Any

from .errors import BadInput, unknown

_GROUPS = {"scheme": "halo.schemes", "routing": "halo.routing"}
_WANTED = {"scheme": "subclass of halo_sdn.Scheme", "routing": "function"}


def absolute_name(name: str) -> str:
    """The name as a process in another folder would need it."""
    file, attribute = _in_file(name)
    return f"{file.absolute()}{f':{attribute}' if attribute else ''}" if file else name


def find(name: str, kind: str, fits: Callable[[object], bool], built_in: Iterable[str] = ()) -> Any:
    """Without a NAME, a file must define just one public thing that fits."""
    file, attribute = _in_file(name)
    if file:
        module = _load(file.absolute())
        own = {
            k: v for k, v in vars(module).items() if getattr(v, "__module__", "") == module.__name__
        }
        found = [
            v for k, v in own.items() if (k == attribute if attribute else k[0] != "_") and fits(v)
        ]
    else:
        found = [value for value in [_installed(name, kind, built_in)] if fits(value)]
    if len(found) > 1:
        raise BadInput(f"{file} has more than one {_WANTED[kind]}; choose with {file}:NAME")
    if not found:
        raise BadInput(f"found no {_WANTED[kind]} in {name}")
    return found[0]


def describe_exception(error: BaseException) -> str:
    """What was raised and where, without its text, which may name a domain's inside."""
    ours = str(Path(__file__).parent)
    frames = traceback.extract_tb(error.__traceback__)
    frame = ([f for f in frames if not f.filename.startswith((ours, "<"))] or frames)[-1]
    return f"raised {type(error).__name__} in {Path(frame.filename).name}, line {frame.lineno}"


def _in_file(name: str) -> tuple[Path | None, str]:
    file, _, attribute = name.rpartition(":") if ".py:" in name.lower() else (name, "", "")
    return Path(file).expanduser() if file.lower().endswith(".py") else None, attribute


def _installed(name: str, kind: str, built_in: Iterable[str]) -> Any:
    from importlib.metadata import entry_points

    points = entry_points(group=_GROUPS[kind])
    if name not in points.names:
        if not (known := [*built_in, *sorted(points.names)]):
            raise BadInput(f"no {kind} plug-in {name!r} is installed; a file's name ends in .py")
        raise unknown(kind, name, known)
    try:
        return points[name].load()
    except Exception as error:
        raise BadInput(f"loading the plug-in {name} {describe_exception(error)}: {error}") from None


@cache
def _load(file: Path) -> ModuleType:
    if not file.is_file():
        raise BadInput(f"there is no file {file}")
    title = f"halo_plugin_{len(sys.modules)}"
    spec = spec_from_file_location(title, file, loader=SourceFileLoader(title, str(file)))
    assert spec and spec.loader
    module = sys.modules[spec.name] = module_from_spec(spec)
    try:
        spec.loader.exec_module(module)
    except SyntaxError as error:
        if not error.lineno:
            raise BadInput(f"{file}: {error.msg}; save it as UTF-8 text") from None
        raise BadInput(f"{error.filename}, line {error.lineno}: {error.msg}") from None
    except Exception as error:
        raise BadInput(f"loading {file} {describe_exception(error)}: {error}") from None
    return module
