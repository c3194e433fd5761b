"""`halo capture`: record the frames on one fibre of the testbed."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Annotated

import typer

from halo_sdn.controller.errors import BadInput
from halo_sdn.controller.model.wording import counted

from .options import AsJson
from .output import emit, say
from .signals import interruptible
from .testbed_options import Dir, LinkArg, operator_in

_MAX_SECONDS = 10**7
_STANDARD_OUTPUT = Path("-")


def capture(
    words: LinkArg = None,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="FILE", help="By default LINK.pcap; - for a pipe."),
    ] = None,
    count: Annotated[
        int | None, typer.Option(metavar="N", min=1, max=2**31 - 1, help="Stop after N frames.")
    ] = None,
    seconds: Annotated[float | None, typer.Option(metavar="S", help="Stop after so long.")] = None,
    folder: Dir = None,
    as_json: AsJson = False,
) -> None:
    """Record a fibre for Wireshark, until Ctrl-C. The outer VLAN id is the wavelength."""
    from halo_sdn.controller.formats.writers.files import safe_name

    from ..deployment.capture import capture_link

    if seconds is not None and not 0 < seconds <= _MAX_SECONDS:
        raise BadInput(f"--seconds must be above 0 and at most {_MAX_SECONDS:,}, not {seconds}")
    operator = operator_in(folder)
    link = operator.find_link(words or [])
    operator.require_testbed("`sh tcpdump -e -i s1-eth2`, with the interface of the fibre")
    path = output or Path(f"{safe_name(link)}.pcap")
    piped = path == _STANDARD_OUTPUT
    if piped and (as_json or sys.stdout.isatty()):
        raise BadInput("-o - writes the pcap itself; send it to a pipe, and leave out --json")
    with interruptible():
        frames = capture_link(
            operator.testbed, link, lambda: _open_pcap(path, link), count=count, seconds=seconds
        )
    if as_json:
        emit({"link": link, "file": str(path), "frames": frames})
    elif not piped:
        print(f"Wrote {path}: {counted(frames, 'frame')} of {link}.")


@contextmanager
def _open_pcap(path: Path, link: str) -> Iterator[IO[bytes]]:
    piped = path == _STANDARD_OUTPUT
    try:
        with open(sys.stdout.fileno() if piped else path, "wb", closefd=not piped) as file:
            say(f"Capturing on {link}; Ctrl-C stops.")
            yield file
    except BrokenPipeError:
        raise  # The reader has closed the pipe, which is no bad input. `main` exits quietly.
    except OSError as error:
        raise BadInput(f"cannot write {path}: {error.strerror}") from None
