"""Where a testbed keeps its files and sockets."""

import os
from hashlib import blake2b
from pathlib import Path


class TestbedFiles:
    """The paths that belong to the testbed of one folder.

    The user's `folder` holds what outlasts the testbed: its log and its addresses. The `run`
    folder, which only root can read, holds sockets, process records and the switch database, and
    is removed when the testbed stops.
    """

    __test__ = False  # Or pytest would collect it, for its name.

    def __init__(self, folder: Path) -> None:
        self.folder = folder.resolve()
        self.log = self.folder / "testbed.log"
        self.addresses = self.folder / "addresses.json"
        # A Unix socket's path may have only 108 bytes, and the user's folder may be deeper.
        self.run = Path(f"/run/halo-{blake2b(os.fsencode(self.folder), digest_size=8).hexdigest()}")
        # The supervisor's socket and process record. The file names with "keeper" are released and
        # must stay: under others, an upgraded HALO could not find or stop a testbed that is up.
        self.socket = self.run / "keeper.sock"
        self.supervisor = self.run / "keeper.json"
        #: The process record of `unshare`, the supervisor's parent.
        self.launcher = self.run / "launcher.json"
        #: The datapath that the supervisor chose, and whether it delays the fibres.
        self.settings = self.run / "settings.json"

    def controller(self, domain_index: int) -> Path:
        """The socket on which the switches of the nth domain, from 0, call their controller."""
        # Open vSwitch connects to no socket outside its run folder.
        return self.run / f"domain-{domain_index}.sock"

    def clear(self) -> None:
        """Remove what a dead testbed left, but not the sockets of controllers already started."""
        for path in self.run.iterdir():
            if not path.match("domain-*"):
                path.unlink()

    @property
    def ovs_environment(self) -> dict[str, str]:
        """The variables that point Open vSwitch's programs at our daemons, not the system's."""
        return {f"OVS_{kind}DIR": str(self.run) for kind in ("RUN", "DB", "LOG", "SYSCONF")}
