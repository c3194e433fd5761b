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
    """New calls to these Unix sockets are delayed by so much each way."""
    spawn = get_context("fork")
    listening = spawn.Event()
    process = spawn.Process(target=lambda: asyncio.run(_serve(sockets, seconds, listening)))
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
    await asyncio.Future()


async def _relay(
    real: Path, seconds: float, reader: asyncio.StreamReader, writer: asyncio.StreamWriter
) -> None:
    async def copy(source: asyncio.StreamReader, sink: asyncio.StreamWriter) -> None:
        later = asyncio.get_running_loop().call_later
        with suppress(OSError):
            while data := await source.read(1 << 16):
                later(seconds, sink.write, data)
        later(seconds, sink.close)

    far_reader, far_writer = await asyncio.open_unix_connection(real)
    await asyncio.gather(copy(reader, far_writer), copy(far_reader, writer))
