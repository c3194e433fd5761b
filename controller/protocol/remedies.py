"""What a client can do about a refusal. A refusal's `detail` is its cause, "; " and the remedy."""

from collections.abc import Collection

from ..errors import Blocked, Reason
from ..schemes.options import Options
from .messages import Refusal

#: The details of refusals whose remedy does not follow from the reason alone.
NOT_JOINED = "the network does not join the two nodes; add a link between their parts of it"
CUT_OFF = "failed links leave no path; repair one of them"
#: A working path does not leave a domain to come back to it, so a way round may be of no use.
CUT_OFF_WITHIN = "failed links leave no path within it; repair one of them"
FULL_WITHIN = "each path within it has a full link"
FULL_ON_ROUTES = "each of its --k shortest routes has a full link"
TOO_FEW_SLOTS = "each path that it may take has a link with too few slots for a format that reaches"
NO_PATH_IN_REACH = "no path that the scheme can use is within reach from site to site"
NO_DETOUR_IN_REACH = "no protection is within reach from site to site"
#: The refusal is the parent's own, and no domain's.
ON_TRUNKS = "between domains"
TOO_SLOW_WHILE_CUT = (
    "failed links leave only paths that would switch too slowly; repair one of them, or raise "
    "--max-switch-us"
)

_MORE_ROOM = "release other lightpaths, or add wavelengths (--wavelengths)"
_REMEDIES = {
    Reason.WORKING: _MORE_ROOM,
    Reason.SPARE: _MORE_ROOM,
    Reason.CONTINUITY: "release other lightpaths, or add sites (--conversion) or wavelengths",
    Reason.REACH: "add sites (--conversion), or allow a longer reach (--reach, --formats)",
    Reason.DISJOINT: "try a larger --k, or a scheme that protects link by link, such as mhcp",
    Reason.LABELS: "release other lightpaths, or use shorter cycles (--max-hops) or more domains",
    Reason.TRANSCEIVERS: "release other circuits, or raise --transceivers",
    Reason.SELECTOR: "choose another VLAN id",
    Reason.CLIENT: "release that one first (halo disconnect)",
}


class NeverFits(Blocked):
    """A refusal that other lightpaths have no part in, so that releasing them would not help."""


def blocked_by(refusal: Refusal, domain: str) -> Blocked:
    """A domain's refusal as an error, which names that domain."""
    kind = NeverFits if refusal.lasting else Blocked
    return kind(refusal.reason, ", ".join(filter(None, [f"in domain {domain}", refusal.detail])))


def with_remedy(blocked: Blocked, options: Options, schemes: Collection[str]) -> Blocked:
    """A refusal as the client gets it, with advice that suits the domains' schemes."""
    cause, remedy = blocked.detail, _REMEDIES.get(blocked.reason)
    if not remedy:
        return blocked
    if isinstance(blocked, NeverFits) and blocked.reason not in (Reason.DISJOINT, Reason.REACH):
        alone = "the path and its protection by themselves need more wavelengths than a fibre has"
        cause = ", ".join(filter(None, [cause, alone]))
        remedy = "add wavelengths (--wavelengths)"
        if not {"msp", "dedicated"}.issuperset(schemes) and not options.protect:
            remedy += ", or try --scheme msp, which needs the least spare"
    elif blocked.reason is Reason.WORKING and options.grid == "flex":
        remedy += ", or narrow the signal by a lower rate or more sites (--conversion)"
    elif blocked.reason is Reason.SPARE and _could_reserve_less(options, schemes):
        remedy += ", or try --reserve exact, which needs less spare than whole cycles"
    return Blocked(blocked.reason, "; ".join(filter(None, [cause, remedy])))


def _could_reserve_less(options: Options, schemes: Collection[str]) -> bool:
    heed_the_flag = {"mhcp", "ldccl"}.intersection([*schemes, options.protect])
    return bool(heed_the_flag) and not options.exact_spare
