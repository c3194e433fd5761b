"""What an earlier `halo up` left in a folder: whether the next one may reuse it, or delete it.

Lightpaths are stored, and come back at the next `halo up`. That is sound only on the network and
scheme that they were made for.
"""

import sqlite3
from contextlib import closing
from pathlib import Path

from halo_sdn.controller.errors import BadInput
from halo_sdn.controller.model.network import Network
from halo_sdn.controller.schemes.optics import binding_options
from halo_sdn.controller.schemes.options import Options
from halo_sdn.controller.schemes.registry import assign
from halo_sdn.emulation.testbed import Testbed

from ..services.files import ProcessFiles
from .folder import DeploymentFolder, StartedBy


def require_written_by_up(folder: DeploymentFolder) -> None:
    """Refuse a folder that `halo split` wrote.

    Its files may have been edited by hand, and its stores describe the user's own switches.
    """
    if folder.record.exists():
        return
    for files in folder.controller_files():
        if files.config.exists():
            raise BadInput(
                f"{files.config} was not written by `halo up` or `attach`; use another --dir"
            )


def discard_if_incompatible(
    folder: DeploymentFolder, network: Network, scheme: str, options: Options
) -> None:
    """Delete the state of another network or scheme. Raise instead if it holds any lightpath."""
    if not folder.record.exists() or _is_compatible(folder, network, scheme, options):
        return
    discard_unless_in_use(folder)


def discard_unless_in_use(folder: DeploymentFolder) -> None:
    """Delete what an earlier deployment has stored. Raise instead if it holds any lightpath."""
    if holds_lightpaths(folder):
        is_up = folder.started_by is StartedBy.UP
        what = (
            folder.network.name if is_up else f"`halo attach --controllers {len(folder.domains)}`"
        )
        raise BadInput(
            f"{folder.path} stores lightpaths of {what} under {folder.description['scheme']}; "
            "bring that up, use another --dir, or drop them with `halo down --forget`"
        )
    Testbed(folder.path).stop(forget=True)
    delete_stored_state(folder)


def holds_lightpaths(folder: DeploymentFolder) -> bool:
    return any(map(_holds_lightpaths, folder.controller_files()))


def structural_options(options: Options) -> list[object]:
    """The options that stored channels depend on. Others may change from one `up` to the next."""
    return [options.reserve, options.protect, *binding_options(options)]


def delete_stored_state(folder: DeploymentFolder) -> None:
    """Delete the stores and configurations one by one: the user may keep other files here."""
    for files in folder.controller_files():
        sqlite_files = [Path(f"{files.store}{suffix}") for suffix in ("", "-wal", "-shm")]
        for path in (*sqlite_files, files.config):
            path.unlink(missing_ok=True)
    folder.record.unlink(missing_ok=True)


def _is_compatible(
    folder: DeploymentFolder, network: Network, scheme: str, options: Options
) -> bool:
    if folder.started_by is not StartedBy.UP:
        return False
    old = folder.network
    return (
        (old.domains, old.links, old.units) == (network.domains, network.links, network.units)
        and assign(folder.description["scheme"], old.domains) == assign(scheme, old.domains)
        and folder.description["structure"] == structural_options(options)
    )


def _holds_lightpaths(files: ProcessFiles) -> bool:
    if not files.store.exists():
        return False
    try:
        with closing(sqlite3.connect(f"{files.store.as_uri()}?mode=ro", uri=True)) as db:
            query = "SELECT 1 FROM records WHERE kind IN ('Segment', 'Circuit')"
            return bool(db.execute(query).fetchone())
    except sqlite3.Error:
        return True  # A store that cannot be read may hold some, so it must not be deleted.
