"""The operator's full view. It asks each domain with that domain's token, and never the parent."""

from contextlib import closing
from dataclasses import replace
from typing import Any

from halo_sdn.controller.domain.view import DomainView, view_of
from halo_sdn.controller.errors import Unreachable
from halo_sdn.controller.parent.parent import ParentRecord, ParentTopology
from halo_sdn.controller.planning.plan import Plan
from halo_sdn.emulation.testbed import Testbed

from ..schemas import Codec
from ..services.config import DomainConfig, ParentConfig, read_config
from ..services.store import StoreReader
from ..services.stored import stored_domain
from .folder import DeployedProcess, DeploymentFolder

_VIEW = Codec[DomainView](DomainView)
_SECONDS = 10


def live_plan(folder: DeploymentFolder, testbed: Testbed) -> Plan:
    views = [_view(member, testbed) for member in folder.domains.values()]
    cycles = [layout.nodes for layout in parent_topology_of(folder).layouts]
    options = read_config(folder.parent.files.config, ParentConfig).options
    return Plan(folder.description["scheme"], folder.network, views, cycles, options)


def parent_topology_of(folder: DeploymentFolder) -> ParentTopology:
    """What the parent knows, from its store: it never changes while the parent runs."""
    records = StoreReader[Any](folder.parent.files.store, ParentRecord).read(only=ParentTopology)
    if not records:
        raise Unreachable("the parent has not yet heard from every domain; see `halo status`")
    atlas: ParentTopology = records.popitem()[1]
    return atlas


def _view(member: DeployedProcess, testbed: Testbed) -> DomainView:
    """A dead domain's store says what it holds."""
    try:
        with closing(member.client(_SECONDS)) as client:
            return _VIEW.read(client.call("GET", "view"))
    except Unreachable:
        domain = stored_domain(read_config(member.files.config, DomainConfig), member.files)
        domain.see(testbed.cut_links())
        view = view_of(domain)
        note = "its controller does not answer, so this is from its store"
        return replace(view, warnings=(*view.warnings, note))
