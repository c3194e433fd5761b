"""Delay between the switches and their controllers, on a kernel that may have no netem."""

import asyncio
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import partial
from multiprocessing import get_context
from multiprocessing.synchronize import Event
from pathlib import Path

from halo_sdn.controller.errors import HaloError


@contextmanager
def delayed(sockets: Sequence[Path], seconds: float) -> Iterator[None]:
    """Delay new connections to these Unix sockets by `seconds` each way.

    Each socket is renamed, and a relay listens in its place. The renaming is not undone, so the
    sockets are of no use after the block.
    """
    context = get_context("fork")
    listening = context.Event()
    process = context.Process(target=lambda: asyncio.run(_serve(sockets, seconds, listening)))
    process.start()
    try:
        if not listening.wait(10):
            raise HaloError("the relay did not start")
        yield
    finally:
        process.kill()
        process.join()


async def _serve(sockets: Sequence[Path], seconds: float, listening: Event) -> None:
    for path in sockets:
        real = path.rename(path.with_suffix(".real"))
        await asyncio.start_unix_server(partial(_relay, real, seconds), path)
    listening.set()
    await asyncio.Future()  # Serve until killed.


async def _relay(
    real: Path, seconds: float, reader: asyncio.StreamReader, writer: asyncio.StreamWriter
) -> None:
    """Join one connection to the real socket, and pass its data on late in both directions."""

    async def copy(source: asyncio.StreamReader, sink: asyncio.StreamWriter) -> None:
        later = asyncio.get_running_loop().call_later
        with suppress(OSError):
            while data := await source.read(1 << 16):
                later(seconds, sink.write, data)
        later(seconds, sink.close)

    far_reader, far_writer = await asyncio.open_unix_connection(real)
    await asyncio.gather(copy(reader, far_writer), copy(far_reader, writer))
