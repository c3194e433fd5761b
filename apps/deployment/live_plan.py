"""Puts the plan of a running network together, for `halo show` and the web page.

No controller knows the whole plan. The operator asks each domain for its view, with that domain's
token, so nothing of a domain's inside passes through the parent.
"""

from contextlib import closing, suppress
from dataclasses import replace
from typing import Any

from halo_sdn.controller.domain.view import DomainView, view_of
from halo_sdn.controller.errors import HaloError, Unreachable
from halo_sdn.controller.parent.records import ParentRecord, ParentTopology
from halo_sdn.controller.planning.plan import Plan
from halo_sdn.controller.rules.clients import is_wire
from halo_sdn.controller.rules.selectors import tagged_frames
from halo_sdn.controller.rules.tracer import client_port
from halo_sdn.emulation.testbed import Testbed

from ..schemas import Codec
from ..services.config import DomainConfig, ParentConfig, read_config
from ..services.store import StoreReader
from .equipment import NetworkEquipment, equipment_of, from_its_store
from .folder import DeployedProcess, DeploymentFolder, StartedBy
from .switch_state import read_switches

_VIEW = Codec[DomainView](DomainView)
_PARENT_TOPOLOGY = Codec[ParentTopology](ParentTopology)
_TIMEOUT_SECONDS = 10
_MOST_READINGS = 5


def live_plan(folder: DeploymentFolder, testbed: Testbed) -> tuple[Plan, NetworkEquipment]:
    """The lightpaths and spare capacity of the moment. It works with any controller dead."""
    views, equipment = _views_on_one_topology(folder, testbed)
    network = equipment.network
    # The parent may be a moment behind a network that is being discovered.
    gates = {*network.nodes, *(gate for view in views for gate in view.aliases)}
    layouts = parent_topology_of(folder).layouts
    cycles = [layout.nodes for layout in layouts if gates.issuperset(layout.nodes)]
    options = read_config(folder.parent.files.config, ParentConfig).options
    if folder.started_by is StartedBy.ATTACH:  # Only the domains are told which sites were named.
        options = read_config(
            next(iter(folder.domains.values())).files.config, DomainConfig
        ).options
    scheme = folder.description.get("scheme") or _scheme_of(views)
    warnings = [*equipment.warnings, *equipment.probe.remedies().values()]
    plan = Plan(scheme, network, views, cycles, options, planner_warnings=warnings)
    return _with_tagged_drops(plan, folder, equipment), equipment


def parent_topology_of(folder: DeploymentFolder) -> ParentTopology:
    """The parent topology: from its store if that is here, as that answers though it hangs."""
    if not folder.parent.files.store.exists():
        with closing(folder.parent.client(_TIMEOUT_SECONDS)) as client:
            return _PARENT_TOPOLOGY.read(client.call("GET", "topology"))
    records = StoreReader[Any](folder.parent.files.store, ParentRecord).read(only=ParentTopology)
    if not records:
        raise Unreachable("the parent has not yet heard from every domain; see `halo status`")
    topology: ParentTopology = records.popitem()[1]
    return topology


def _views_on_one_topology(
    folder: DeploymentFolder, testbed: Testbed
) -> tuple[list[DomainView], NetworkEquipment]:
    equipment = equipment_of(folder)
    for _ in range(_MOST_READINGS):
        views = [_view(process, folder, testbed, equipment) for process in folder.domains.values()]
        if folder.started_by is not StartedBy.ATTACH:
            return views, equipment
        before, equipment = equipment, equipment_of(folder)
        if before.wiring == equipment.wiring:
            return views, equipment
    raise Unreachable("the network is still being discovered; see `halo status`")


def _view(
    process: DeployedProcess,
    folder: DeploymentFolder,
    testbed: Testbed,
    equipment: NetworkEquipment,
) -> DomainView:
    """A domain's view: from its controller or, if that does not answer, from its store."""
    if process.domain not in equipment.unanswered:
        with suppress(Unreachable), closing(process.client(_TIMEOUT_SECONDS)) as client:
            view = _VIEW.read(client.call("GET", "view"))
            failed = (link for link in view.failed_links if link in equipment.network.link)
            return replace(view, failed_links=tuple(failed))
    stored = from_its_store(process)
    note = "its controller does not answer, so this is from its store"
    if folder.started_by is StartedBy.UP:
        stored.domain.set_failed(testbed.cut_links())
    else:
        note += ", which does not know of cuts"
    view = view_of(stored.domain)
    return replace(view, warnings=(*view.warnings, note), unfit_links=stored.probe.unfit)


def _scheme_of(views: list[DomainView]) -> str:
    """The domains' schemes, as `--scheme` would give them."""
    if len({view.scheme for view in views}) == 1:
        return views[0].scheme
    return ",".join(f"{view.domain}={view.scheme}" for view in views)


def _with_tagged_drops(plan: Plan, folder: DeploymentFolder, equipment: NetworkEquipment) -> Plan:
    """Add how many frames each wire has dropped, for having a tag of the client's own."""
    if folder.started_by is not StartedBy.ATTACH:
        return plan
    drops = {}
    for wire in (service for service in plan.services() if is_wire(service.clients)):
        with suppress(HaloError):  # With a controller dead, the count is not known.
            nodes = {node: plan.network.domain_of[node] for node in (wire.source, wire.target)}
            dumps, count = read_switches(folder, nodes), 0
            for node, at_target in ((wire.source, False), (wire.target, True)):
                match = tagged_frames(client_port(wire, equipment.wiring, at_target=at_target))
                flows = (flow for flow in dumps[node].tables.flows.values() if flow.match == match)
                count += sum(dumps[node].counters[flow.key].packets for flow in flows)
            drops[wire.id] = count
    return replace(plan, tagged_drops=drops) if drops else plan
