"""Import this before anything else in a process that runs the OpenFlow app.

It turns the process's sockets, locks and threads into eventlet's cooperative ones. Whatever was
imported earlier may keep the blocking kind, and would then stall every switch.
"""

import os
import warnings

os.environ["OSKEN_HUB_TYPE"] = "eventlet"
# Eventlet's own resolver is slow to import, and ignores the system's name service settings.
os.environ.setdefault("EVENTLET_NO_GREENDNS", "yes")

with warnings.catch_warnings():
    warnings.filterwarnings("ignore", message=r"\s*Eventlet is deprecated")
    import eventlet

eventlet.monkey_patch()
