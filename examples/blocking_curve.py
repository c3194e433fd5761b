"""Blocking against load for three schemes, through the Python API."""

import halo_sdn

network = halo_sdn.load("us-regions", wavelengths=16)
for scheme in ("none", "mhcp", "spavt"):
    for load in (10, 20, 40):
        result = halo_sdn.simulate(network, 1000, scheme, load=load, seed=1)
        low, high = result["blocking_ci95"]
        print(f"{scheme:6} {load:3} Erlang: {result['blocking']:.3f} ({low:.3f} to {high:.3f})")
