"""Looks for a client in several places at once."""

from collections.abc import Callable, Sequence

import eventlet
from eventlet.queue import LightQueue

from halo_sdn.controller.protocol.clients import FoundClient


def first_to_answer(
    searches: Sequence[Callable[[], FoundClient | None]],
) -> tuple[int, FoundClient | None]:
    """Run all searches, and return the index and the result of the first to find the client.

    A host that is known somewhere, but does not answer there, counts only once all have ended.
    """
    results = LightQueue()

    def run(index: int) -> None:
        found = None
        try:
            found = searches[index]()
        finally:
            results.put((index, found))

    for index in range(len(searches)):
        eventlet.spawn_n(run, index)
    fallback: tuple[int, FoundClient | None] = 0, None
    for _ in searches:
        index, found = results.get()
        if found and found.answered:
            return index, found
        if found:
            fallback = index, found
    return fallback
