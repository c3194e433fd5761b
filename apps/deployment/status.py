"""Builds the document of `halo status`: which processes are up, and whether all is ready."""

from dataclasses import asdict

from halo_sdn.controller.model.network import Json
from halo_sdn.controller.model.wording import some
from halo_sdn.emulation import processes
from halo_sdn.emulation.testbed import Testbed

from .folder import PARENT, DeployedProcess, DeploymentFolder, StartedBy

_SECONDS = 2


def status_of(folder: DeploymentFolder, testbed: Testbed) -> Json:
    started_by, is_up = folder.started_by, folder.is_up(testbed)
    # The domains come first. One is ready once the parent has begun to learn its topology.
    domains = {name: _status(process, started_by) for name, process in folder.domains.items()}
    parent = _status(folder.parent, started_by)
    if not (is_up or any(process["pid"] for process in (parent, *domains.values()))):
        raise folder.nothing_is_up()
    status: Json = {
        "started_by": started_by.value,
        "waiting": _waiting(parent, domains),
        "parent": parent,
        "domains": domains,
        "page": None,
    }
    if folder.description["page"] and folder.page_files.token.exists():
        page = folder.page
        status["page"] = _status(page, started_by) | {"url": page.address, "api": page.url}
    if started_by is StartedBy.UP:
        _add_testbed(status, folder, testbed, is_up)
    else:
        _add_equipment(status, folder)
    return {"ready": not status["waiting"], **status}


def _add_testbed(status: Json, folder: DeploymentFolder, testbed: Testbed, is_up: bool) -> None:
    status["network"] = folder.description["network"]["name"]
    status["scheme"] = folder.description["scheme"]
    status["testbed"] = {"up": is_up, **(testbed.settings() if is_up else {})}
    status["cut"] = testbed.cut_links() if is_up else []
    if not is_up:
        status["waiting"] = {"testbed": "it has stopped"} | status["waiting"]


def _add_equipment(status: Json, folder: DeploymentFolder) -> None:
    """Add what the domains know of switches that are not HALO's own."""
    from .equipment import equipment_of

    equipment = equipment_of(folder, _SECONDS)
    network, waiting = equipment.network, status["waiting"]
    status["network"] = network.name
    status["scheme"] = folder.description.get("scheme", "the domains' own schemes")
    status["testbed"], status["cut"] = {"up": False}, equipment.failed_links
    # Each domain has named only its own switches and interfaces. One command should mend all.
    remedies = equipment.probe.on(network.graph).remedies()
    for setting in equipment.probe.remedies().keys() - remedies.keys():
        for each in (status, *status["domains"].values()):
            each["waiting"].pop(setting, None)
    waiting |= remedies
    if namesakes := equipment.namesakes:
        waiting["names"] = f"two domains have switches called {some(namesakes)}; rename one of each"
    if folder.started_by is not StartedBy.ATTACH:
        return
    addresses = folder.description["attached"]
    for name, inventory in equipment.inventories.items():
        status["domains"][name] |= {
            "openflow": addresses[name],
            "switches": inventory.topology.nodes,
        }
    status["links"], status["hosts"] = len(network.links), list(map(asdict, equipment.hosts))
    if not (network.nodes or waiting):
        waiting["switches"] = f"none has called yet; point them at {some(addresses.values())}"


def _waiting(parent: Json, domains: dict[str, Json]) -> dict[str, str]:
    """By process, switch or setting, why the deployment is not ready."""
    waiting = {}
    for name, process in (*domains.items(), (PARENT, parent)):
        if not process["up"]:
            waiting[name] = f"it does not answer; `halo restart {name}` starts it again"
        for what, why in process["waiting"].items():
            waiting.setdefault(what, why)
    return waiting


def _status(process: DeployedProcess, started_by: StartedBy) -> Json:
    """A process's entry. One that runs but does not answer has a pid, and is down."""
    running = processes.running(process.files.process)
    # A service that was started by hand may be on another machine.
    answer = process.status() if running or started_by is StartedBy.USER else None
    return {
        "url": process.url,
        "up": answer is not None,
        "pid": running.pid if running else None,
        "waiting": answer["waiting"] if answer else {},
    }
