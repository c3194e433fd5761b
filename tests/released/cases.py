"""The commands whose results are recorded. They run in a folder that networks.py fills.

No case is near a time limit, so none depends on the clock. Between them they block for each reason
that a plan can give, except `no labels`, which takes thousands of links or lightpaths.
"""

from tests.released.networks import SEEDS

SCHEMES = "mhcp pcycle nepc ldccl spavt ssp spp msp dedicated green mdg none".split()  # noqa: SIM905
MIXED = ("A=mhcp,B=spavt,C=nepc", "ldccl,A=msp,B=none", "ssp,B=dedicated,C=two_hops.py")

#: Each scheme is planned with each of these.
_PLANS = (
    "three-domains --demands random:30 --wavelengths 4",
    "us-regions --demands random:30 --seed 1",
    "europe-regions --demands random:40 --wavelengths 4 --seed 2",
    "njlata --demands random:20 --wavelengths 5",
    "trap.yaml --demands random:12",
    *(f"untidy-{seed}.json --demands random:25 --seed {seed}" for seed in SEEDS),
)

#: Each scheme is simulated with each of these. Lightpaths depart, so spare is given back.
_SIMULATIONS = (
    "three-domains --requests 200 --load 10 --wavelengths 6 --survival",
    "us-regions --requests 120 --load 20 --warm-up 30 --wavelengths 8 --seed 1",
    "untidy-1.json --requests 150 --load 8 --survival",
    "untidy-2.json --requests 150 --load 8 --seed 2",
)

#: Each of these is both planned and simulated.
_OPTIONS = (
    *(f"three-domains --wavelengths 6 --scheme {mixed}" for mixed in MIXED),
    *(f"untidy-4.json --scheme {mixed}" for mixed in MIXED),
    "untidy-3.json --scheme spp,A=pcycle",
    *(f"untidy-3.json --scheme {s} --reserve exact" for s in ("mhcp", "pcycle", "nepc", "ldccl")),
    "us-regions --wavelengths 6 --reserve exact",
    *(f"us-regions --wavelengths 6 --scheme {s} --gateways random" for s in ("mhcp", "msp")),
    *(f"cost239 --wavelengths 6 --scheme {s} --max-hops 4" for s in ("mhcp", "nepc", "ldccl")),
    *(f"us-regions --scheme {s} --max-switch-us 3000" for s in ("mhcp", "spavt", "ssp", "spp")),
    *(f"untidy-1.json --scheme {s} --max-switch-us 1800" for s in ("spavt", "ssp", "msp")),
    *(f"untidy-3.json --scheme {s} --by-length" for s in ("mhcp", "spavt", "ssp")),
    "us-regions --scheme spavt --by-length --max-switch-us 30000 --k 2",
    "italian --scheme spavt --detect-us 50 --process-us 20 --cross-connect-us 500",
    "italian --domains 3 --wavelengths 6 --scheme ssp --propagate-us 700",
    *(f"untidy-1.json --scheme green --protect {s}" for s in ("mhcp", "spavt", "msp", "nepc")),
    "three-domains --wavelengths 3 --scheme mdg --protect dedicated",
    "us-regions --scheme green --objective watts",
    "untidy-2.json --scheme green --objective watts --protect mhcp",
    "untidy-3.json --scheme green --alpha 0.9 --unit-kbps 500",
    *(f"three-domains --scheme {s} --transceivers 2" for s in ("green", "mdg")),
    "us-regions --wavelengths 6 --scheme two_hops.py",
    "untidy-2.json --scheme two_hops.py",
    "three-domains --scheme unsound.py",
    "three-domains --scheme fussy.py",
    "europe-regions --wavelengths 6 --routing fewest_domains.py",
    "untidy-4.json --scheme spavt --routing fewest_domains.py",
)

_BUSY = "us-regions --requests 150 --load 30 --warm-up 30 --wavelengths 6"

PLANS = (
    *(f"plan {flags} --scheme {scheme}" for flags in _PLANS for scheme in SCHEMES),
    *(f"plan {flags} --demands random:25" for flags in _OPTIONS),
    "plan three-domains",
    "plan three-domains --demands sizes.csv --scheme green --wavelengths 3",
    "plan three-domains --demands sizes.csv --scheme mdg --protect mhcp",
)

SIMULATIONS = (
    *(f"simulate {flags} --scheme {scheme}" for flags in _SIMULATIONS for scheme in SCHEMES),
    *(f"simulate {flags} --requests 100 --load 12 --warm-up 20" for flags in _OPTIONS),
    *(f"simulate {_BUSY} --scheme {s} --flat" for s in ("mhcp", "spavt", "green")),
    *(f"simulate {_BUSY} --updates {when}" for when in ("threshold:0.5", "period:2")),
    f"simulate {_BUSY} --scheme msp --updates period:1",
    f"simulate {_BUSY} --scheme green --units 5 --updates threshold:0.3",
    f"simulate {_BUSY} --inter-domain 0.2 --survival --cut-rate 4 --repair-hours 6",
    "simulate three-domains --requests 60",
    "simulate untidy-4.json --requests 200 --load 30 --scheme green --units 7",
    "simulate untidy-4.json --requests 200 --load 30 --scheme mdg --units 4",
)


def uses_solver(case):
    """Whether HiGHS designs the cycles. Of equally good designs, its version decides which."""
    return case.startswith("plan") and "pcycle" in case
