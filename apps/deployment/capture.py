"""Record a fibre's frames, both ways, with tcpdump."""

import re
import shutil
import subprocess
from collections.abc import Callable
from contextlib import AbstractContextManager
from threading import Timer
from typing import IO

from halo_sdn.controller.errors import HaloError
from halo_sdn.emulation.testbed import Testbed
from halo_sdn.emulation.testbed.tools import search_path


def capture(
    testbed: Testbed,
    link: str,
    opened: Callable[[], AbstractContextManager[IO[bytes]]],
    *,
    count: int | None = None,
    seconds: float | None = None,
) -> int:
    """Write a pcap until either limit or an interrupt, and return the number of frames.

    `opened` gives the file, and is called once tcpdump is listening.
    """
    pipe = subprocess.PIPE
    argv = _command(testbed, link, count)
    with subprocess.Popen(argv, bufsize=0, stdout=pipe, stderr=pipe, start_new_session=True) as tap:
        assert tap.stdout and tap.stderr
        timer = Timer(seconds or 0, tap.terminate)
        try:
            _await_listening(tap.stderr, link)
            if seconds is not None:
                timer.start()
            with opened() as file:
                try:
                    _copy(tap.stdout, file)
                except KeyboardInterrupt:
                    tap.terminate()
                    _copy(tap.stdout, file)
        finally:
            timer.cancel()
            tap.terminate()
        report = tap.stderr.read().decode(errors="replace")
    if not (captured := re.search(r"(\d+) packets? captured", report)):
        raise HaloError(f"the capture on {link} broke off; is the testbed still running?")
    return int(captured[1])


def _command(testbed: Testbed, link: str, count: int | None) -> list[str]:
    if not shutil.which("tcpdump", path=search_path()):
        raise HaloError("capturing needs tcpdump; run `make setup`, or `apt-get install tcpdump`")
    # A cut takes the first end's interface down, which would end the capture.
    interface = testbed.interface(link, testbed.network.link[link].ends[1])
    # As another user, tcpdump would lose the signal that ends it with its parent.
    options = ["-Z", "root", "-p", "--immediate-mode", "-U", "-w", "-"]
    limit = ["-c", str(count)] if count else []
    return testbed.switch_command(["tcpdump", "-i", interface, *options, *limit])


def _await_listening(complaints: IO[bytes], link: str) -> None:
    heard = []
    for line in complaints:
        if b"listening on" in line:
            return
        heard.append(line.decode(errors="replace").strip())
    raise HaloError(f"cannot capture on {link}: {' '.join(heard)}")


def _copy(source: IO[bytes], file: IO[bytes]) -> None:
    while chunk := source.read(1 << 16):
        file.write(chunk)
        file.flush()
