"""The entry point: gathers the commands, and turns errors into messages and exit statuses."""

import os
import sys

import typer

from apps.cli import drill, live, services
from apps.cli.cycles import cycles
from apps.cli.experiments import compare, reproduce, sweep
from apps.cli.export import export
from apps.cli.inspect import capture, events, flows, trace, verify
from apps.cli.networks import import_network, info
from apps.cli.plan import plan, wattages
from apps.cli.simulate import simulate
from controller.errors import BadInput, HaloError

app = typer.Typer(
    name="halo",
    help="Plan, simulate and emulate protected lightpaths in multi-domain optical networks.",
    no_args_is_help=True,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
app.command()(drill.demo)
app.command()(drill.drill)
app.command("plan")(plan)
app.command("cycles")(cycles)
app.command("simulate")(simulate)
app.command()(sweep)
app.command()(compare)
app.command()(reproduce)
app.command()(wattages)
app.command("import")(import_network)
app.command("info")(info)
app.command()(export)
for command in (live.up, live.down, live.status, live.connect, live.disconnect, live.show):
    app.command()(command)
app.command()(live.cut)
app.command()(live.repair)
app.command()(live.restart)
app.command("exec")(live.execute)
for inspection in (flows, trace, verify, events, capture):
    app.command()(inspection)
app.command()(services.split)
app.command()(services.domain)
app.command()(services.parent)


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
