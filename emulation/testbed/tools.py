"""Finds and runs the system programs that the testbed needs, such as `ip` and `ovs-vsctl`."""

import os
import shutil
import subprocess
from collections.abc import Iterable
from pathlib import Path

from halo_sdn.controller.errors import HaloError

from ..system import require_linux

#: Each program, and the Debian package that has it.
_PACKAGES = {
    "ovs-vswitchd": "openvswitch-switch",
    "ovs-vsctl": "openvswitch-switch",
    "ovs-dpctl": "openvswitch-switch",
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

#: Runs a command as the first process of new namespaces. Its death kills all others there.
UNSHARE = ("unshare", "--net", "--mount", "--pid", "--fork", "--kill-child")

NEEDS_ROOT = (
    "the testbed needs root, to make network namespaces; run the command again with sudo "
    "(planning and simulation need no root)"
)


def search_path() -> str:
    """The caller's PATH and the sbin folders, which `su` and cron leave out."""
    folders = os.environ.get("PATH", os.defpath).split(os.pathsep)
    return os.pathsep.join(dict.fromkeys([*folders, *_SYSTEM_FOLDERS]))


def require_testbed() -> None:
    """Raise an error that says what to do, unless a testbed can run on this machine."""
    require_linux()
    if os.geteuid() != 0:
        raise HaloError(NEEDS_ROOT)
    _require_programs()
    # The userspace datapath makes a tap device for each switch.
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


def _require_programs() -> None:
    missing = [name for name in _PACKAGES if not shutil.which(name, path=search_path())]
    if not missing:
        return
    what = "Open vSwitch" if _PACKAGES[missing[0]] == "openvswitch-switch" else missing[0]
    packages = " ".join(dict.fromkeys(_PACKAGES[name] for name in missing))
    raise HaloError(
        f"the testbed needs {what}, which is not installed; "
        f"run `make setup`, or `apt-get install {packages}`"
    )


def run(*argv: str | Path, lines: Iterable[str] = ()) -> str:
    """Run a program on these lines of input, and return its output. If it fails, raise why."""
    done = subprocess.run(
        argv,
        input="".join(f"{line}\n" for line in lines),
        capture_output=True,
        text=True,
        errors="replace",
        env=os.environ | {"PATH": search_path()},
    )
    if done.returncode:
        reason = " ".join(done.stderr.split()) or f"exit status {done.returncode}"
        raise HaloError(f"{argv[0]} failed: {reason}")
    return done.stdout


def batch(program: str, lines: Iterable[str]) -> None:
    """Run many commands of `ip` or `tc` in one process, which is far quicker than one for each."""
    if lines := list(lines):
        run(program, "-batch", "-", lines=lines)
