"""The arguments and options of the commands that use a testbed."""

from __future__ import annotations

import os
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from halo_sdn.controller.errors import BadInput, HaloError

if TYPE_CHECKING:
    from ..deployment.operator import Operator

Dir = Annotated[
    Path | None,
    typer.Option(
        "--dir",
        envvar="HALO_DIR",
        metavar="FOLDER",
        help="Where the controllers keep their state; by default ~/.local/state/halo.",
    ),
]
Bfd = Annotated[
    int | None,
    typer.Option("--bfd", metavar="MS", help="Send BFD this often, so that silent cuts heal too."),
]
Detach = Annotated[bool, typer.Option("--detach", help="Return once all is ready.")]
Apps = Annotated[
    list[Path] | None,
    typer.Option(
        "--app", metavar="FILE.py", help="Run your Ryu app in each domain's controller. Repeatable."
    ),
]
LinkArg = Annotated[
    list[str] | None, typer.Argument(metavar="[LINK | A B]", help="A link's id, or its two ends.")
]


class DatapathChoice(StrEnum):
    """The choices of --datapath."""

    auto = "auto"
    kernel = "kernel"
    user = "user"


DatapathOpt = Annotated[
    DatapathChoice,
    typer.Option(help="Switch frames in the kernel or in user space; auto prefers the kernel."),
]
FibreDelay = Annotated[
    bool, typer.Option("--fibre-delay", help="Delay each fibre by its length, 5 µs a km.")
]


def state_folder(folder: Path | None) -> Path:
    """The folder that `--dir` names, or the default one. Every testbed command starts here."""
    from halo_sdn.emulation.system import require_linux

    require_linux()
    return folder or Path.home() / ".local/state/halo"


def app_files(apps: list[Path] | None) -> list[Path]:
    """The files of `--app` by their whole paths, as the controllers run in other folders."""
    for file in apps or ():
        if not file.is_file():
            raise BadInput(f"cannot load the app {file}: there is no such file")
    return [file.absolute() for file in apps or ()]


def operator_in(folder: Path | None) -> Operator:
    """The handle on the deployment in the folder that `--dir` names."""
    from halo_sdn.emulation.testbed.tools import NEEDS_ROOT

    from ..deployment.operator import Operator

    path = state_folder(folder)
    # sudo changes the home folder and drops HALO_DIR, so root's testbed may well be up elsewhere.
    # "Nothing is up" would mislead a user who only forgot sudo.
    if os.geteuid() != 0 and not os.path.isdir(path):
        raise HaloError(f"nothing is up in {path}; run `halo attach`, or mind that {NEEDS_ROOT}")
    return Operator(path)
