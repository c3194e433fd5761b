"""Puts the plan of a running network together, for `halo show` and the web page.

No controller knows the whole plan. The operator asks each domain for its view, with that domain's
token, so nothing of a domain's inside passes through the parent.
"""

from contextlib import closing
from dataclasses import replace
from typing import Any

from halo_sdn.controller.domain.view import DomainView, view_of
from halo_sdn.controller.errors import Unreachable
from halo_sdn.controller.parent.records import ParentRecord, ParentTopology
from halo_sdn.controller.planning.plan import Plan
from halo_sdn.emulation.testbed import Testbed

from ..schemas import Codec
from ..services.config import DomainConfig, ParentConfig, read_config
from ..services.store import StoreReader
from ..services.stored import stored_domain
from .folder import DeployedProcess, DeploymentFolder

_VIEW = Codec[DomainView](DomainView)
_TIMEOUT_SECONDS = 10


def live_plan(folder: DeploymentFolder, testbed: Testbed) -> Plan:
    """The lightpaths and spare capacity of the moment. It works with any controller dead."""
    views = [_view(process, testbed) for process in folder.domains.values()]
    cycles = [layout.nodes for layout in parent_topology_of(folder).layouts]
    options = read_config(folder.parent.files.config, ParentConfig).options
    return Plan(folder.description["scheme"], folder.network, views, cycles, options)


def parent_topology_of(folder: DeploymentFolder) -> ParentTopology:
    """The parent topology, from the parent's store. It never changes while the parent runs."""
    records = StoreReader[Any](folder.parent.files.store, ParentRecord).read(only=ParentTopology)
    if not records:
        raise Unreachable("the parent has not yet heard from every domain; see `halo status`")
    topology: ParentTopology = records.popitem()[1]
    return topology


def _view(process: DeployedProcess, testbed: Testbed) -> DomainView:
    """A domain's view: from its controller or, if that does not answer, from its store."""
    try:
        with closing(process.client(_TIMEOUT_SECONDS)) as client:
            return _VIEW.read(client.call("GET", "view"))
    except Unreachable:
        domain = stored_domain(read_config(process.files.config, DomainConfig), process.files)
        domain.set_failed(testbed.cut_links())
        view = view_of(domain)
        note = "its controller does not answer, so this is from its store"
        return replace(view, warnings=(*view.warnings, note))
