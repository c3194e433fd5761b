"""The files that the recorded cases read. Changing one changes what was recorded."""

import json
import random
import shutil

from tests.support import ROOT

SEEDS = (1, 2, 3, 4)

#: A scheme whose backup is its own working path, which HALO must refuse.
UNSOUND = """
from halo_sdn import Backup, Scheme


class Unsound(Scheme):
    def protect(self, path):
        if len(path.links) > 1:
            yield Backup(path)
"""

#: A scheme whose backups must avoid the first link of the domain, which often leaves none.
FUSSY = """
from halo_sdn import Scheme


class Fussy(Scheme):
    def protect(self, path):
        for stretch in self.protectable(path):
            yield self.detour(stretch, avoid=[min(self.graph.ends)])
"""

#: The shortest path from S to T leaves no disjoint one, and X-Y is out of the others' reach.
TRAP = """
wavelengths: 3
domains: {A: [S, P, Q, T, U, V, W, Z], B: [X, Y]}
links: [[S, P], [P, Q], [Q, T], [S, U], [U, V], [V, Q], [P, W], [W, Z], [Z, T], [X, Y]]
"""


def untidy(seed):
    """Three or four domains, with bridges, parallel links, and links of unequal size and length.

    With an even seed, the first domain is in two pieces, which only other domains join.
    """
    rng = random.Random(seed)

    def below(count):
        # Of Python's generator, only random() is promised to repeat in every version.
        return int(rng.random() * count)

    def pick(nodes):
        return nodes[below(len(nodes))]

    domains = {d: [f"{d}{n}" for n in range(4 + below(3))] for d in "ABCD"[: 3 + below(2)]}
    pieces = list(domains.values())
    if seed % 2 == 0:
        pieces = [pieces[0][:2], pieces[1], pieces[0][2:], *pieces[2:]]
    pairs = []
    for nodes in pieces:
        pairs += [(node, pick(nodes[:n])) for n, node in enumerate(nodes) if n]
        pairs += [(pick(nodes), pick(nodes)) for _ in nodes]
    for n, nodes in enumerate(pieces):
        pairs += [(pick(nodes), pick(pieces[n - 1])) for _ in range(1 + below(2))]
    links = [
        {"id": f"L{n}", "ends": [a, b], "wavelengths": 3 + below(8), "km": 20 + below(300)}
        for n, (a, b) in enumerate(pairs)
        if a != b
    ]
    return {"name": f"untidy-{seed}", "domains": domains, "links": links}


def write_files(folder):
    for seed in SEEDS:
        (folder / f"untidy-{seed}.json").write_text(json.dumps(untidy(seed)))
    (folder / "trap.yaml").write_text(TRAP)
    (folder / "unsound.py").write_text(UNSOUND)
    (folder / "fussy.py").write_text(FUSSY)
    (folder / "sizes.csv").write_text(
        "source,target,count,units\n"
        "A1,C3,3,5\nA3,B2,2,12\nB4,C2,4,3\nA1,A3,2,7\nC3,A2,3,1\nB2,B4,2,8\nA3,C3,2,4\n"
    )
    for plug_in in ("two_hops.py", "fewest_domains.py"):
        shutil.copy(ROOT / "examples" / plug_in, folder)
