"""The entry point: gathers the commands, and turns errors into messages and exit statuses."""

import gc
import os
import sys
from collections.abc import Callable
from typing import Annotated

import typer

from halo_sdn.controller.errors import BadInput, HaloError

from . import drill, live, services
from .cycles import cycles
from .experiments import compare, reproduce, sweep
from .export import export
from .inspect import capture, events, flows, trace, verify
from .networks import import_network, info
from .plan import plan, wattages
from .simulate import simulate

app = typer.Typer(
    name="halo",
    help="Plan, simulate and emulate protected lightpaths in multi-domain optical networks.",
    no_args_is_help=True,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
_COMMANDS: tuple[Callable[..., None], ...] = (
    *(drill.demo, drill.drill),
    *(plan, cycles, simulate, sweep, compare, reproduce, wattages, import_network, info, export),
    *(live.up, live.down, live.status, live.connect, live.disconnect, live.show),
    *(live.cut, live.repair, live.restart, live.execute),
    *(flows, trace, verify, events, capture),
    *(services.split, services.domain, services.parent),
)
#: Words that Python keeps for itself.
_NAMES = {"import_network": "import", "execute": "exec"}

for command in _COMMANDS:
    # Without a summary of its own, the list of commands would break off in mid-sentence.
    summary = (command.__doc__ or "").partition(". ")[0].removesuffix(".") + "."
    app.command(_NAMES.get(command.__name__), short_help=summary)(command)


def _tell_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"halo {version('halo-sdn')}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_tell_version, help="Show the version and exit.")
    ] = False,
) -> None:
    pass


def main() -> None:
    sys.stdout.reconfigure(errors="backslashreplace")  # type: ignore[union-attr]
    try:
        app()
    except HaloError as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(2 if isinstance(error, BadInput) else 1)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(1)
    finally:
        gc.freeze()  # Or Python would walk every module's objects several times as it exits.
