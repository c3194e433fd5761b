"""The floor for a set-up: one Ryu app that sends rules made beforehand, and waits for barriers.

It reads its work on standard input, and prints the milliseconds of each set-up.
"""

# Eventlet must patch the standard library before anything else imports it.
import halo_sdn.apps.openflow.eventlet_patch  # noqa: F401

# isort: split
import pickle
import sys
import time

from halo_sdn.apps.openflow.app import HaloApp
from halo_sdn.apps.openflow.encode import encode
from halo_sdn.apps.openflow.framework import app_manager, hub, ofp_handler
from halo_sdn.apps.openflow.listener import Listener


def main() -> None:
    sockets, wiring, set_ups = pickle.load(sys.stdin.buffer)
    listeners = [Listener(path, None, sys.exit) for path in sockets]
    manager = app_manager.AppManager.get_instance()
    manager.instantiate(ofp_handler.OFPHandler)
    app = manager.instantiate(HaloApp, wiring, lambda event: None)
    connected = hub.Queue()
    app.on_connect = connected.put
    app.start()
    for _ in wiring:  # Wait for every switch.
        connected.get(timeout=30)
    for stages in set_ups:
        start = time.perf_counter()
        for stage in stages:
            # Send to all of a stage's switches before waiting for any, as the controllers do.
            asked = {
                node: app.connections[node].request([encode(change) for change in changes])
                for node, changes in stage.items()
            }
            for node, exchange in asked.items():
                app.connections[node].wait(exchange, time.monotonic() + 10)
                if exchange.failure or exchange.errors:
                    sys.exit(f"switch {node}: {exchange.failure or exchange.errors}")
        print(1000 * (time.perf_counter() - start))
    for listener in listeners:
        listener.close()


if __name__ == "__main__":
    main()
