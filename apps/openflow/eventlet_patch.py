"""Monkey-patches the standard library for eventlet, on which Ryu runs.

Import this before anything else in a process that runs the OpenFlow app. It replaces sockets,
locks and threads with eventlet's cooperative ones. A module that was imported earlier may keep the
blocking kind, and one call of those would stall the connection of every switch.
"""

import os
import warnings

# os-ken 4 uses eventlet only if it is told to.
os.environ["OSKEN_HUB_TYPE"] = "eventlet"
# Eventlet's own resolver is slow to import, and ignores the system's name service settings.
os.environ.setdefault("EVENTLET_NO_GREENDNS", "yes")

with warnings.catch_warnings():
    warnings.filterwarnings("ignore", message=r"\s*Eventlet is deprecated")
    import eventlet

eventlet.monkey_patch()
