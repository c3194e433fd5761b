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


def capture_link(
    testbed: Testbed,
    link: str,
    open_file: Callable[[], AbstractContextManager[IO[bytes]]],
    *,
    count: int | None = None,
    seconds: float | None = None,
) -> int:
    """Write a pcap until `count` frames, `seconds` or Ctrl-C, and return the number of frames.

    `open_file` is called only once tcpdump is listening, so a failure to start overwrites no file.
    """
    argv = _command(testbed, link, count)
    pipe = subprocess.PIPE
    # In a session of its own, tcpdump does not get the terminal's Ctrl-C. It is stopped from here,
    # and what it has still to write is then copied, so that the file ends with a whole frame.
    with subprocess.Popen(
        argv, bufsize=0, stdout=pipe, stderr=pipe, start_new_session=True
    ) as tcpdump:
        assert tcpdump.stdout and tcpdump.stderr
        timer = Timer(seconds or 0, tcpdump.terminate)
        try:
            _wait_until_listening(tcpdump.stderr, link)
            if seconds is not None:
                timer.start()
            with open_file() as file:
                try:
                    _copy(tcpdump.stdout, file)
                except KeyboardInterrupt:
                    tcpdump.terminate()
                    _copy(tcpdump.stdout, file)
        finally:
            timer.cancel()
            tcpdump.terminate()
        report = tcpdump.stderr.read().decode(errors="replace")
    captured = re.search(r"(\d+) packets? captured", report)
    if not captured:
        raise HaloError(f"the capture on {link} broke off; is the testbed still running?")
    return int(captured[1])


def _command(testbed: Testbed, link: str, count: int | None) -> list[str]:
    if not shutil.which("tcpdump", path=search_path()):
        raise HaloError("capturing needs tcpdump; run `make setup`, or `apt-get install tcpdump`")
    # A cut takes the first end's interface down, which would end the capture.
    interface = testbed.interface(link, testbed.network.link[link].ends[1])
    # -Z root: on changing to another user, tcpdump would lose the signal that ends it when its
    # parent dies. --immediate-mode and -U pass each frame on at once, for a live Wireshark.
    options = ["-Z", "root", "-p", "--immediate-mode", "-U", "-w", "-"]
    limit = ["-c", str(count)] if count else []
    return testbed.switch_command(["tcpdump", "-i", interface, *options, *limit])


def _wait_until_listening(stderr: IO[bytes], link: str) -> None:
    messages = []
    for line in stderr:
        if b"listening on" in line:
            return
        messages.append(line.decode(errors="replace").strip())
    raise HaloError(f"cannot capture on {link}: {' '.join(messages)}")


def _copy(source: IO[bytes], file: IO[bytes]) -> None:
    while chunk := source.read(1 << 16):
        file.write(chunk)
        file.flush()
