"""The entry point: gathers the commands, and turns errors into messages and exit statuses."""

import os
import sys

import typer

from apps.cli.networks import import_network
from controller.errors import BadInput, HaloError

app = typer.Typer(
    name="halo",
    help="Plan, simulate and emulate protected lightpaths in multi-domain optical networks.",
    no_args_is_help=True,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
app.command("import")(import_network)


def main() -> None:
    try:
        app()
    except HaloError as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(2 if isinstance(error, BadInput) else 1)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(1)
