"""The child process of `remote.RemoteSwitches`: it answers pickled calls on standard input."""

import halo_sdn.apps.openflow.eventlet_patch  # noqa: F401

# isort: split
import gc
import pickle
import sys

from eventlet.hubs import get_hub, trampoline
from greenlet import greenlet

from halo_sdn.apps.openflow.framework import App, controller, hub
from halo_sdn.apps.openflow.switches import start_switches
from halo_sdn.controller.errors import HaloError


class SwitchesServer:
    def start(self, wiring, listen, *, audit_on_connect=False, **options):
        self.seen, self.event_arrived = [], hub.Event()
        self.audit_on_connect = audit_on_connect
        self.switches = start_switches(wiring, listen, on_event=self.note, **options)

    def __getattr__(self, name):
        found = getattr(self.switches, name)
        return found if callable(found) else lambda: found

    def note(self, event):
        if self.audit_on_connect and event.kind == "switch connected":
            self.switches.audit()
        self.seen.append(event)
        self.event_arrived.set()

    def events(self, kind=None, count=1):
        """Wait for `count` events of this kind, then return all events since the last call."""
        hub.sleep(0)
        while kind and sum(event.kind == kind for event in self.seen) < count:
            self.event_arrived.clear()
            if not self.event_arrived.wait(10):
                raise HaloError(f"no {kind} among {self.seen}")
        seen, self.seen = self.seen, []
        return seen

    def live_objects(self):
        """How many connections, green threads and objects are alive."""
        timers = get_hub()  # It drops cancelled timers only once it has a thousand.
        timers.prepare_timers()
        timers.timers[:] = sorted(entry for entry in timers.timers if not entry[1].called)
        timers.timers_canceled = 0
        gc.collect()
        alive = gc.get_objects()
        kinds = (controller.Datapath, greenlet)
        return *(sum(issubclass(type(o), kind) for o in alive) for kind in kinds), len(alive)

    def framework(self):
        return App.__module__


served = SwitchesServer()
while True:
    trampoline(sys.stdin, read=True)
    name, arguments, options = pickle.load(sys.stdin.buffer)
    try:
        answer = getattr(served, name)(*arguments, **options)
    except HaloError as error:
        answer = error
    pickle.dump(answer, sys.stdout.buffer)
    sys.stdout.flush()
