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
from halo_sdn.controller.protocol.requests import Request
from halo_sdn.controller.schemes.registry import DEFAULT


class Lab:
    """A running testbed. Each method does as the command of its name, and gives its JSON."""

    def __init__(self, folder: str | os.PathLike[str]) -> None:
        """Take hold of the testbed that is up in a folder."""
        self._operator = Operator(Path(folder))
        self.folder = self._operator.folder.path

    def connect(self, source: str, target: str, units: int = 1) -> Json:
        name, (here, there) = self._operator.connect(Request(source, target, units))
        return {"id": name, "addresses": {"source": here, "target": there}}

    def disconnect(self, name: str) -> None:
        self._operator.disconnect(name)

    def cut(self, *link: str, silent: bool = False) -> None:
        """Give a link's id, or its two ends."""
        self._operator.cut([self._operator.find_link(link)], silent=silent)

    def repair(self, *link: str) -> None:
        """Without a link, repair all."""
        self._operator.repair([self._operator.find_link(link)] if link else None)

    def show(self) -> Json:
        return plain(self._operator.plan().document(live=True))

    def status(self) -> Json:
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
    """`halo up` on entry and `halo down` on exit. Without a folder, nothing is kept."""
    network, settings = network_of(network), options_from(options)
    with ExitStack() as stack:
        path = Path(folder or stack.enter_context(TemporaryDirectory(prefix="halo-")))
        operator = Operator(path)
        lifecycle.up(operator.folder, network, scheme_from(scheme), settings, bfd_ms=bfd)
        stack.callback(lifecycle.down, operator.folder)
        operator.attach_clients()
        yield Lab(path)


vars(testbed)["__test__"] = False  # Or pytest would collect it from a module that imports it.
