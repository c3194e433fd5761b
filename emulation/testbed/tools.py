"""The programs that the testbed stands on: finding them, and running them."""

import os
import shutil
import subprocess
import sys
from collections.abc import Iterable
from pathlib import Path

from halo_sdn.controller.errors import HaloError

#: Each program, and the Debian package that has it.
_PACKAGES = {
    "ovs-vswitchd": "openvswitch-switch",
    "ovs-vsctl": "openvswitch-switch",
    "ovsdb-server": "openvswitch-switch",
    "ovsdb-tool": "openvswitch-switch",
    "mnexec": "mininet",
    "ifconfig": "net-tools",
    "ip": "iproute2",
    "tc": "iproute2",
    "ethtool": "ethtool",
    "unshare": "util-linux",
    "nsenter": "util-linux",
    "setpriv": "util-linux",
}
_SYSTEM_FOLDERS = ("/usr/local/sbin", "/usr/sbin", "/sbin")

#: Runs a command as the first process of new namespaces. Its death ends all that is in them.
UNSHARE = ("unshare", "--net", "--mount", "--pid", "--fork", "--kill-child")

NEEDS_ROOT = (
    "the testbed needs root, to make network namespaces; run the command again with sudo "
    "(planning and simulation need no root)"
)


def search_path() -> str:
    """The caller's PATH, with the system's own folders, which `su` and cron leave out."""
    folders = os.environ.get("PATH", os.defpath).split(os.pathsep)
    return os.pathsep.join(dict.fromkeys([*folders, *_SYSTEM_FOLDERS]))


def require_testbed() -> None:
    """Raise, with the remedy, unless a testbed can run here."""
    if sys.platform != "linux":
        raise HaloError("the testbed needs Linux; run it in a Debian virtual machine")
    if os.geteuid() != 0:
        raise HaloError(NEEDS_ROOT)
    if missing := [name for name in _PACKAGES if not shutil.which(name, path=search_path())]:
        what = "Open vSwitch" if _PACKAGES[missing[0]] == "openvswitch-switch" else missing[0]
        packages = " ".join(dict.fromkeys(_PACKAGES[name] for name in missing))
        raise HaloError(
            f"the testbed needs {what}, which is not installed; "
            f"run `make setup`, or `apt-get install {packages}`"
        )
    if not Path("/dev/net/tun").exists():
        raise HaloError(
            "the testbed needs /dev/net/tun; run `modprobe tun`, or give a container --privileged"
        )
    try:
        run(*UNSHARE, "--mount-proc", "true")
    except HaloError as error:
        raise HaloError(
            f"the testbed may not make namespaces here ({error}); "
            "give a container --privileged, or use a virtual machine"
        ) from None


def run(*argv: str | Path, lines: Iterable[str] = ()) -> None:
    """Run a program with these lines as its input, and raise its complaint if it fails."""
    done = subprocess.run(
        argv,
        input="".join(f"{line}\n" for line in lines),
        capture_output=True,
        text=True,
        errors="replace",
        env=os.environ | {"PATH": search_path()},
    )
    if done.returncode:
        complaint = " ".join(done.stderr.split()) or f"exit status {done.returncode}"
        raise HaloError(f"{argv[0]} failed: {complaint}")


def batch(program: str, lines: Iterable[str]) -> None:
    """Give `ip` or `tc` many commands at the cost of one."""
    if lines := list(lines):
        run(program, "-batch", "-", lines=lines)
