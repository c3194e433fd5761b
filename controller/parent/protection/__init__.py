"""The ways to protect the links between domains, a file for each.

To add one:

1. Give it a name in `TrunkProtection`, in model/service.py.
2. Write a subclass of `InterDomainProtection` (base.py) in a new file here, and list it below.
3. Have a scheme ask for it, by setting `trunks` in its class.

backups.py has what most of them need: routing a backup across domains, and ordering its segments.
"""

from ...model.service import TrunkProtection
from .base import InterDomainProtection
from .end_to_end import EndToEndProtection
from .global_cycle import GlobalCycleProtection
from .link_detours import LinkDetourProtection
from .none import NoProtection

PROTECTIONS: dict[TrunkProtection, type[InterDomainProtection]] = {
    TrunkProtection.CYCLE: GlobalCycleProtection,
    TrunkProtection.DETOUR: LinkDetourProtection,
    TrunkProtection.END_TO_END: EndToEndProtection,
    TrunkProtection.NONE: NoProtection,
}
