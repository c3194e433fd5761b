"""Runs the user's own Ryu apps in a domain's controller, beside HALO's.

An app may import `ryu` or `os_ken`. Whichever of the two HALO runs on answers to both names, since
an app that used the other's classes would never get an event.
"""

import inspect
import logging
import sys
from collections.abc import Callable, Sequence
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec, SourceFileLoader
from importlib.util import module_from_spec, spec_from_loader
from pathlib import Path
from traceback import extract_tb
from types import ModuleType
from typing import Any

from halo_sdn.controller.errors import BadInput

from .framework import NAME, App, app_manager, handler, hub, ofp, ofp_handler

#: How each framework spells its own name in the names of classes, as in `RyuApp`.
_IN_CLASS_NAMES = {"ryu": "Ryu", "os_ken": "OSKen"}
_OTHER = "ryu" if NAME == "os_ken" else "os_ken"
#: An app that is this many events behind gets no more, until it catches up.
_MOST_QUEUED = 10_000


def start_user_apps(files: Sequence[Path], halo: object, warn: Callable[[str], None]) -> None:
    """Load and start the apps in these files. Each gets `halo` as its attribute of that name."""
    if not files:
        return
    _answer_to_both_names()
    manager = app_manager.AppManager.get_instance()
    contexts: dict[str, Any] = {}
    apps: dict[Any, Any] = {}
    for file in dict.fromkeys(files):
        try:
            for kind in _apps_in(file):
                kind.halo = halo
                _instantiate(manager, kind, contexts, apps)
        except (Exception, SystemExit) as error:  # The user's code may raise anything.
            raise BadInput(f"cannot load the app {file}: {_cause(error, file)}") from None
    for app in apps.values():
        _never_hold_up_others(app, warn)
        app.logger.setLevel(logging.INFO)  # As under ryu-manager.
        app.start()


def _answer_to_both_names() -> None:
    sys.meta_path.insert(0, _OtherName())
    ours, theirs = _IN_CLASS_NAMES[NAME], _IN_CLASS_NAMES[_OTHER]
    for module, noun in ((app_manager, "App"), (import_module(f"{NAME}.exception"), "Exception")):
        setattr(module, theirs + noun, getattr(module, ours + noun))


def _apps_in(file: Path) -> list[Any]:
    """Run a file as a module, and return the classes of the apps that it defines."""
    if not file.is_file():
        raise BadInput("there is no such file")
    # After the rest, so that a `controller.py` or a `queue.py` beside it hides nothing of ours.
    sys.path.append(str(file.parent))
    name = f"{file.stem}_app{len(sys.modules)}"
    loader = SourceFileLoader(name, str(file))
    spec = spec_from_loader(name, loader)
    assert spec
    module = sys.modules[name] = module_from_spec(spec)
    loader.exec_module(module)
    if not (kinds := _apps_of(module)):
        raise BadInput("it has no subclass of RyuApp or OSKenApp")
    return kinds


def _apps_of(module: ModuleType) -> list[Any]:
    """The apps that a module defines, less those that serve only as a base of another."""
    classes = (kind for _, kind in inspect.getmembers(module, inspect.isclass))
    apps = [
        kind for kind in classes if issubclass(kind, App) and kind.__module__ == module.__name__
    ]
    return [kind for kind in apps if not any(kind in other.__mro__[1:] for other in apps)]


def _instantiate(manager: Any, kind: Any, contexts: dict[str, Any], apps: dict[Any, Any]) -> Any:
    """Make an app, and first the contexts and the apps that it needs, as ryu-manager would."""
    if kind in apps:
        return apps[kind]
    if kind.OFP_VERSIONS and ofp.OFP_VERSION not in kind.OFP_VERSIONS:
        raise BadInput(f"{kind.__name__} lacks OpenFlow 1.3 in its OFP_VERSIONS")
    if app_manager.lookup_service_brick(kind.__name__):
        raise BadInput(f"another app is called {kind.__name__} too; rename one")
    for key, context in kind.context_iteritems():
        if key not in contexts:
            is_app = issubclass(context, App)
            contexts[key] = _instantiate(manager, context, contexts, apps) if is_app else context()
    for service in handler.get_dependent_services(kind):
        # That one runs already, and must not be started: it would open ports of its own.
        if (module := import_module(service)) is not ofp_handler:
            for needed in _apps_of(module):
                _instantiate(manager, needed, contexts, apps)
    apps[kind] = manager.instantiate(kind, **contexts)
    return apps[kind]


def _never_hold_up_others(app: Any, warn: Callable[[str], None]) -> None:
    """Give an app a queue that drops when it is full. Ryu's own would stop every switch."""
    app.events, app._events_sem = hub.Queue(), hub.Semaphore()
    is_behind = False

    def send_event(event: object, state: object) -> None:
        nonlocal is_behind
        was_behind, is_behind = is_behind, app.events.qsize() >= _MOST_QUEUED
        if not is_behind:
            app.events.put((event, state))
        elif not was_behind:
            warn(f"the app {app.name} does not keep up with its events, and loses some")

    app._send_event = send_event


def _cause(error: BaseException, file: Path) -> str:
    """What went wrong, with the last line of the user's file that had a part in it."""
    if isinstance(error, BadInput):
        return str(error)
    lines = [
        frame.lineno for frame in extract_tb(error.__traceback__) if frame.filename == str(file)
    ]
    cause = " ".join(f"{type(error).__name__}: {error}".split())
    if isinstance(error, ImportError) and (error.name or "").startswith(f"{NAME}."):
        cause += f"; {NAME} lacks that, so install {_OTHER} and set HALO_OPENFLOW={_OTHER}"
    return f"line {lines[-1]}: {cause}" if lines else cause


class _OtherName(MetaPathFinder, Loader):
    """Imports `ryu.x` as `os_ken.x`, or the reverse."""

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        if name.partition(".")[0] != _OTHER:
            return None
        return ModuleSpec(name, self, is_package=True)

    def exec_module(self, module: ModuleType) -> None:
        real = import_module(NAME + module.__name__.removeprefix(_OTHER))
        # Python gives the importer whatever is under this name once the module has run.
        sys.modules[module.__name__] = real
