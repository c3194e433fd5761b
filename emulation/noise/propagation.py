"""Has GNPy design one direction of a link, send a full band through it, and give the GSNR.

A ROADM sets the power of each channel that leaves it, so a link's design and noise do not depend on
the rest of the network. Each is therefore measured alone, between two transceivers:

    Transceiver -> Roadm A -> (booster) -> Fiber -> (amplifiers) -> Roadm B -> Transceiver

GNPy splits long fibres, adds the amplifiers that are missing, and chooses what is left unset.
"""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from copy import deepcopy
from itertools import pairwise
from math import isnan

from halo_sdn.controller.model.network import MAX_GSNR_DB, Json

from .equipment import Equipment

_SENDER, _RECEIVER = "HALO's sender", "HALO's receiver"


def line_gsnr_db(line: Sequence[Json], equipment: Equipment) -> float:
    """The worst channel's GSNR over these elements, of which the first and last are ROADMs.

    It is in the signal's bandwidth, and leaves out the noise of transmitter, add and drop. Only so
    does `noise_of` add up over links: a lightpath meets those once, however many links it crosses.
    """
    from gnpy.tools.json_io import network_from_json
    from gnpy.tools.worker_utils import designed_network
    from gnpy.topology.request import compute_constrained_path, propagate

    network = network_from_json(_between_transceivers(line), equipment.types)
    with _raman_solver_for(line):
        network, request, _ = designed_network(equipment.types, network, _SENDER, _RECEIVER)
        received = propagate(compute_constrained_path(network, request), request, equipment.types)
    worst = float(received.gsnr_db.min())
    if isnan(worst) or worst < -MAX_GSNR_DB:
        raise ValueError("no signal is left at its end")
    # A link with neither fibre nor amplifier has no noise, and JSON has no infinity.
    return round(min(worst, MAX_GSNR_DB), 3)


def _between_transceivers(line: Sequence[Json]) -> Json:
    """A topology of these elements alone. They are copied, as GNPy changes what it is given."""
    first, *between, last = deepcopy(list(line))
    for roadm in (first, last):
        # These name the ROADM's other links and its own transceivers, which GNPy would miss.
        (roadm.get("params") or {}).pop("per_degree_impairments", None)
    sender, receiver = ({"uid": uid, "type": "Transceiver"} for uid in (_SENDER, _RECEIVER))
    elements = [sender, first, *between, last, receiver]
    connections = [{"from_node": a["uid"], "to_node": b["uid"]} for a, b in pairwise(elements)]
    return {"elements": elements, "connections": connections}


@contextmanager
def _raman_solver_for(line: Sequence[Json]) -> Iterator[None]:
    """Use GNPy's example settings if a fibre has Raman pumps, whose gain its defaults leave out."""
    from gnpy.core.parameters import SimParams
    from gnpy.tools.json_io import DEFAULT_EQPT_CONFIG, load_json

    if any(element["type"] == "RamanFiber" for element in line):
        SimParams.set_params(load_json(DEFAULT_EQPT_CONFIG.with_name("sim_params.json")))
    try:
        yield
    finally:
        SimParams.set_params({})  # They hold for the whole process.
