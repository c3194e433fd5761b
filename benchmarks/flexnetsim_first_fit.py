"""The simulator's peer: flexnetsim, with first fit on each route in turn.

It runs in flexnetsim's own environment: `FOLDER SEARCH REQUESTS ERLANG SEED`. Its last line gives
the requests a second, and the share that was blocked.
"""

import sys
import time
from functools import reduce
from operator import or_
from typing import Any

from flexnetsim import Controller, Simulator


def _slot_by_slot(links: list[Any]) -> int | None:
    """The first slot that is free on all the links, by asking each link about each slot."""
    slots = range(links[0].slots_number())
    return next((slot for slot in slots if not any(link.get_slot(slot) for link in links)), None)


def _on_arrays(links: list[Any]) -> int | None:
    """The first slot that is free on all the links, by combining their NumPy arrays."""
    taken = reduce(or_, (link.slots for link in links))
    slot = int(taken.argmin())
    return None if taken[slot] else slot


def main(folder: str, search: str, requests: int, erlang: float, seed: int) -> None:
    first_free = {"slot by slot": _slot_by_slot, "on NumPy arrays": _on_arrays}[search]
    blocked = []

    def first_fit(a: int, b: int, _rate: Any, connection: Any, network: Any, routes: Any) -> Any:
        for links in routes[a][b]:
            if (slot := first_free([network.links[link] for link in links])) is not None:
                for link in links:
                    connection.add_link(link, slots=[slot])
                return Controller.status.ALLOCATED, connection
        blocked.append((a, b))
        return Controller.status.NOT_ALLOCATED, connection

    simulator = Simulator(f"{folder}/network.json", f"{folder}/routes.json")
    # With a mean holding time of 1, the arrival rate is the load in Erlang.
    simulator.lambdaS, simulator.mu = erlang, 1
    simulator.goalConnections = requests
    simulator.seedArrive, simulator.seedDeparture = 2 * seed + 1, 2 * seed + 2
    simulator.set_allocation_algorithm(first_fit)
    simulator.init()
    start = time.perf_counter()
    simulator.run()
    print(requests / (time.perf_counter() - start), len(blocked) / requests)


if __name__ == "__main__":
    main(sys.argv[1], sys.argv[2], int(sys.argv[3]), float(sys.argv[4]), int(sys.argv[5]))
