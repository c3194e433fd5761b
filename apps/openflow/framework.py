"""Loads Ryu's API from os-ken, its maintained fork, or with HALO_OPENFLOW=ryu from Ryu itself.

The other modules import that API from here alone, and say "Ryu" for either.
"""

import os
from importlib import import_module
from typing import Any

from halo_sdn.controller.errors import BadInput, unknown

from . import eventlet_patch  # noqa: F401  It must run before Ryu is imported.

_APP_CLASSES = {"os_ken": "OSKenApp", "ryu": "RyuApp"}
NAME = os.environ.get("HALO_OPENFLOW") or "os_ken"


def _load(module: str) -> Any:
    try:
        return import_module(f"{NAME}.{module}")
    except ModuleNotFoundError as error:
        raise BadInput(
            f"the OpenFlow framework {NAME} needs the package {error.name}, which is not "
            "installed; install it, or choose another with HALO_OPENFLOW"
        ) from None


if NAME not in _APP_CLASSES:
    raise unknown("HALO_OPENFLOW", NAME, _APP_CLASSES)
if NAME == "ryu":
    # Ryu imports this name, which eventlet has dropped, for a web server that we do not use.
    vars(import_module("eventlet.wsgi")).setdefault("ALREADY_HANDLED", object())

app_manager = _load("base.app_manager")
controller = _load("controller.controller")
handler = _load("controller.handler")
hub = _load("lib.hub")
ofp = _load("ofproto.ofproto_v1_3")
ofp_event = _load("controller.ofp_event")
ofp_handler = _load("controller.ofp_handler")
parser = _load("ofproto.ofproto_v1_3_parser")

App: Any = getattr(app_manager, _APP_CLASSES[NAME])
#: Passed in place of a datapath when a message is built. Serialising needs only the protocol's
#: version, so a message can be built without a connection.
OPENFLOW_13 = _load("ofproto.ofproto_protocol").ProtocolDesc(ofp.OFP_VERSION)
#: One of Ryu's OpenFlow messages, or a part of one.
Message = Any
