"""The entry point: lists the commands, and turns errors into messages and exit statuses."""

import gc
import os
import sys
from collections.abc import Callable
from typing import Annotated, Any

import typer

from halo_sdn.controller.errors import BadInput, HaloError
from halo_sdn.controller.plugin_errors import traceback_behind

from . import experiments, live, networks, plan, rules, services
from .attach import attach
from .capture import capture
from .cycles import cycles
from .demo import demo
from .drill import drill
from .events import events
from .export import export
from .maps import map_command
from .noise import noise
from .simulate import simulate
from .suggestions import SuggestingGroup

#: Every command by name, under the title of its panel, in the order of `halo --help`.
PANELS: dict[str, dict[str, Callable[..., None]]] = {
    "Start here": {
        "demo": demo,
        "plan": plan.plan,
    },
    "Study protection schemes": {
        "compare": experiments.compare,
        "simulate": simulate,
        "sweep": experiments.sweep,
        "reproduce": experiments.reproduce,
        "cycles": cycles,
        "wattages": plan.wattages,
    },
    "Describe and convert networks": {
        "info": networks.info,
        "import": networks.import_network,
        "noise": noise,
        "export": export,
        "map": map_command,
    },
    "Run a network in Mininet (needs root)": {
        "up": live.up,
        "connect": live.connect,
        "disconnect": live.disconnect,
        "cut": live.cut,
        "repair": live.repair,
        "exec": live.execute,
        "restart": live.restart,
        "down": live.down,
        "drill": drill,
    },
    "Inspect a running network": {
        "status": live.status,
        "show": live.show,
        "events": events,
        "flows": rules.flows,
        "trace": rules.trace,
        "verify": rules.verify,
        "page": live.page,
        "capture": capture,
    },
    "Control your own Mininet or switches": {
        "attach": attach,
        "split": services.split,
        "domain": services.domain,
        "parent": services.parent,
    },
}


def _summary(command: Callable[..., None]) -> str:
    """The first sentence of a command's help. Typer's own summary breaks off at the margin."""
    text = " ".join((command.__doc__ or "").split())
    return text.partition(". ")[0].removesuffix(".") + "."


class _PanelledHelp(SuggestingGroup):
    """Lists the commands in panels, above the options.

    Typer's own panels need Rich, whose import would slow the help down. The parameters are `Any`
    because their classes are Click's in some versions of Typer, and Typer's own in others.
    """

    def format_options(self, ctx: Any, formatter: Any) -> None:
        width = max(len(name) for commands in PANELS.values() for name in commands)
        for title, commands in PANELS.items():
            rows = [(name.ljust(width), _summary(command)) for name, command in commands.items()]
            with formatter.section(title):
                formatter.write_dl(rows)
        super().format_options(ctx, formatter)

    def format_commands(self, ctx: Any, formatter: Any) -> None:
        """Leave out the flat list that would follow the options."""


app = typer.Typer(
    name="halo",
    cls=_PanelledHelp,
    help="Plan, simulate and emulate protected lightpaths in multi-domain optical networks.",
    epilog="`halo COMMAND --help` describes a command.",
    no_args_is_help=True,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for _commands in PANELS.values():
    for _name, _command in _commands.items():
        app.command(_name, short_help=_summary(_command))(_command)


def _print_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"halo {version('halo-sdn')}")
        raise typer.Exit


@app.callback()
def _global_options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Show the version and exit.")
    ] = False,
) -> None:
    """Declares the options that come before a command."""


def main() -> None:
    """Run `halo`. Bad input exits with status 2, and any other error of HALO's with 1."""
    # In an ASCII locale, a node such as Zürich is escaped instead of ending the command.
    sys.stdout.reconfigure(errors="backslashreplace")  # type: ignore[union-attr]
    try:
        app()
    except HaloError as error:
        if traceback := traceback_behind(error):
            print(traceback, file=sys.stderr)
        print(f"error: {error}", file=sys.stderr)
        sys.exit(2 if isinstance(error, BadInput) else 1)
    except BrokenPipeError:
        # The reader has gone, as in `halo ... | head`. Python flushes standard output as it
        # exits, and would complain of the pipe again.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(1)
    finally:
        gc.freeze()  # Or Python would walk every module's objects several times as it exits.
