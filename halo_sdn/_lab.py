"""The testbed, for users' own experiments. It needs root."""

import os
import subprocess
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from halo_sdn._offline import Source, network_of, plain
from halo_sdn._options import options_from, scheme_from
from halo_sdn.apps.deployment import lifecycle
from halo_sdn.apps.deployment.operator import Operator
from halo_sdn.controller.model.network import Json
from halo_sdn.controller.model.rates import rate
from halo_sdn.controller.protocol.requests import Request
from halo_sdn.controller.schemes.registry import DEFAULT


class Lab:
    """A running testbed. Each method does as the command of its name, and gives its JSON."""

    def __init__(self, folder: str | os.PathLike[str]) -> None:
        """Attach to the testbed that is up in a folder, such as one that `halo up` started."""
        self._operator = Operator(Path(folder))
        self.folder = self._operator.folder.path

    def connect(self, source: str, target: str, units: int = 1, gbps: float | None = None) -> Json:
        """Set up a lightpath. Returns its `id` and its clients' `addresses`, or raises Blocked.

        On a flexible grid, `gbps` is its rate, in place of the testbed's option of that name.
        """
        if gbps is not None:
            gbps = rate(gbps, "gbps")
        request = Request(source, target, units, gbps=gbps)
        name, (at_source, at_target) = self._operator.connect(request)
        return {"id": name, "addresses": {"source": at_source, "target": at_target}}

    def disconnect(self, name: str) -> None:
        """Release the lightpath with this id."""
        self._operator.disconnect(name)

    def cut(self, *link: str, silent: bool = False) -> None:
        """Cut a link, given by its id or its two ends. A silent cut leaves its ports up."""
        self._operator.cut([self._operator.find_link(link)], silent=silent)

    def repair(self, *link: str) -> None:
        """Repair a link, given by its id or its two ends. With no link, repair all."""
        self._operator.repair([self._operator.find_link(link)] if link else None)

    def show(self) -> Json:
        """The plan as the controllers hold it now, with each lightpath's state."""
        return plain(self._operator.plan().document(live=True))

    def status(self) -> Json:
        """Which processes are up, and which links are cut."""
        return self._operator.status()

    def exec(self, node: str, *argv: str, timeout: float = 60) -> subprocess.CompletedProcess[str]:
        """Run a command on the client host at a node, and capture what it prints."""
        command = self._operator.testbed.host_command(node, argv)
        return subprocess.run(command, capture_output=True, text=True, timeout=timeout)


@contextmanager
def testbed(
    network: Source,
    scheme: str = DEFAULT,
    *,
    folder: str | os.PathLike[str] | None = None,
    bfd: int | None = None,
    **options: Any,
) -> Iterator[Lab]:
    """Run a network in Mininet for a `with` block: `halo up` on entry, and `halo down` on exit.

    Logs and state go into `folder`; without one, nothing is kept. `bfd` is the BFD interval in
    milliseconds, which silent cuts need. `options` are the scheme's flags, as in `max_hops=6`.
    """
    network = network_of(network)
    settings = options_from(options)
    with ExitStack() as stack:
        path = Path(folder or stack.enter_context(TemporaryDirectory(prefix="halo-")))
        operator = Operator(path)
        lifecycle.up(operator.folder, network, scheme_from(scheme), settings, bfd_ms=bfd)
        stack.callback(lifecycle.down, operator.folder)
        operator.attach_clients()
        yield Lab(path)


# Its name starts with "test", so pytest would otherwise collect it from a module that imports it.
vars(testbed)["__test__"] = False
