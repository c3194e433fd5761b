"""Chooses where the switches forward frames: in Linux's `openvswitch` module, or in user space.

The module keeps its datapaths, with their ports, flows and meters, apart for each network
namespace, and destroys them with it. So a system Open vSwitch, which deletes or flushes every
datapath that it finds, never meets the testbed's, nor the other way round. For the same reason
the trials here must run only in the supervisor, inside the testbed's namespace.
"""

import re
import sys
from collections.abc import Callable

from halo_sdn.controller.errors import HaloError

from . import switches
from .tools import run

CHOICES = ("auto", "kernel", "user")
#: The name of the datapath, and later of the bridge, that is made only to try the kernel.
_TRIAL = "halo-trial"


def may_use_kernel(choice: str) -> bool:
    """Whether the choice allows the kernel's datapath and Linux has one. It needs no daemon.

    If the choice is "kernel" and Linux has none, it raises.
    """
    return choice != "user" and _passes(_require_module, choice)


def kernel_suffices(choice: str) -> bool:
    """Whether the running daemon finds in the kernel's datapath all that HALO's rules need.

    If the choice is "kernel" and something is missing, it raises.
    """
    return _passes(_require_features, choice)


def _passes(requirement: Callable[[], None], choice: str) -> bool:
    """Whether a requirement is met. Under "auto", the reason why not goes to the testbed's log."""
    try:
        requirement()
    except HaloError as error:
        if choice == "kernel":
            raise HaloError(f"{error}, or give --datapath user") from None
        print(f"The switches run in user space, as {error}", file=sys.stderr, flush=True)
        return False
    return True


def _require_module() -> None:
    # The request makes Linux load the module itself. Unlike `modprobe`, that heeds the machine's
    # blacklist, and works from a container that has no modules of its own.
    try:
        run("ovs-dpctl", "-vsyslog:off", "-vconsole:off", "add-dp", _TRIAL)
    except HaloError:
        raise HaloError(
            "the kernel's datapath needs the openvswitch module, which Linux lacks here or may "
            "not load; run `modprobe openvswitch` (for a container, on its host)"
        ) from None
    run("ovs-dpctl", "del-dp", _TRIAL)


def _require_features() -> None:
    switches.vsctl([["add-br", _TRIAL], ["set-fail-mode", _TRIAL, "secure"]])
    try:
        features = run("ovs-appctl", "dpif/show-dp-features", _TRIAL)
        meters = run("ovs-ofctl", "-O", "OpenFlow13", "meter-features", _TRIAL)
    except HaloError as error:
        raise HaloError(
            f"Open vSwitch cannot make a bridge in the kernel ({error}); see testbed.log"
        ) from None
    finally:
        switches.vsctl([["del-br", _TRIAL]])
    if missing := missing_features(features, meters):
        raise HaloError(
            f"the kernel's datapath has no {' and no '.join(missing)}; use a newer Linux"
        )


def missing_features(features: str, meters: str) -> list[str]:
    """What HALO's rules need and a datapath lacks.

    The arguments are the output of `dpif/show-dp-features` and of `meter-features`.
    """
    missing = []
    # With one tag, working paths would carry traffic, and the first cut would lose every frame.
    if _number_after("Max VLAN headers", features) < 2:
        missing.append("second VLAN tag (for detours)")
    if _number_after("max_meter", meters) == 0:
        missing.append("meters (for grooming)")
    return missing


def _number_after(label: str, text: str) -> int:
    """The number in `label: 7`, or 0 if the text has no such label."""
    found = re.search(rf"{label}: *(\d+)", text)
    return int(found[1]) if found else 0
