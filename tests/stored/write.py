"""Write the folders of v1/ that are not there yet, with a released commit and a real testbed.

It needs root. Clone that commit and install it. Then, with NEW for this checkout:

    cd THE_CLONE
    PYTHONPATH=NEW .venv/bin/python -m tests.stored.write
"""

import json
import shutil
import sqlite3
import sys
from contextlib import closing
from pathlib import Path
from tempfile import TemporaryDirectory

import halo_sdn
from tests.live import running, until
from tests.support import halo

VERSION = Path(__file__).with_name("v1")

MESH = """wavelengths: 8
domains: {A: [A1, A2, A3, A4], B: [B1, B2, B3]}
links: [[A1, A2], [A2, A3], [A3, A4], [A4, A1], [A2, A4], [B1, B2], [B2, B3], [B3, B1],
  [A2, B1], [A3, B3]]
"""
#: Within A, only the link A4-A3 leads to the border A3.
BRIDGE = MESH.replace("[A2, A3], ", "")

#: By folder: the network, the flags, and the links that are cut when the stores are copied.
STORES = {
    "pcycle-exact": (MESH, "--scheme pcycle --reserve exact", ()),
    "nepc": (MESH, "--scheme nepc", ()),
    "ldccl-bridge": (BRIDGE, "--scheme ldccl", ()),
    "spavt": (MESH, "--scheme spavt", ()),
    "ssp-bridge": (BRIDGE, "--scheme ssp", ()),
    "spp": (MESH, "--scheme spp", ()),
    "dedicated": (MESH, "--scheme dedicated", ()),
    "mdg-spavt": (MESH, "--scheme mdg --protect spavt", ()),
    "none-restored": (MESH, "--scheme none --restore", ("A2-B1", "A4-A1")),
}

SPLIT_FLAGS = "--scheme A=spavt,B=mhcp --reserve exact --max-hops 5 --k 2 --detect-us 20 --seed 3"


def connect(lab, grooms):
    """One lightpath of each kind, and a gap where one was released. Returns an address of A1's."""
    address = lab.json("connect", "A1", "B2", "--key", "first")["addresses"]["target"]
    released = lab.json("connect", "A4", "B1")["id"]
    lab.run("connect", "B3", "B2")
    # A circuit has a size, and no VLAN.
    far, near = ({"units": 5}, {"units": 3}) if grooms else ({"vlan": 100}, {"vlan": 200})
    for process, request in (
        ("parent", {"source": "A4", "target": "B3", **far}),
        ("A", {"source": "A1", "target": "A4", "key": "own", **near}),
    ):
        status, answer = lab.api(process, "lightpaths", "POST", request)
        assert status == 201, answer
    lab.run("disconnect", released)
    return address


def dump(store, target):
    target.parent.mkdir(parents=True)
    with closing(sqlite3.connect(store)) as db:
        (version,) = db.execute("PRAGMA user_version").fetchone()
        lines = [f"PRAGMA user_version = {version};", *db.iterdump()]
    target.write_text("\n".join(lines) + "\n")


def write_store(target, network, flags, cuts):
    target.mkdir()
    (target / "network.yaml").write_text(network)
    (target / "flags").write_text(f"network.yaml {flags}\n")
    with (
        TemporaryDirectory() as folder,
        running(Path(folder), target / "network.yaml", *flags.split()) as lab,
    ):
        (target / "address").write_text(connect(lab, "mdg" in flags) + "\n")
        for link in cuts:
            lab.run("cut", link)
        if cuts:
            (target / "cut").write_text(" ".join(cuts) + "\n")
            until(lambda: "down" not in lab.states().values())
        (target / "plan.json").write_text(json.dumps(lab.json("show")) + "\n")
        for name in ("deployment.json", "addresses.json"):
            shutil.copyfile(lab.folder / name, target / name)
        for store in lab.folder.rglob("state.db"):
            dump(store, target / store.relative_to(folder).with_suffix(".sql"))


def write_split(target):
    """The config files of `halo split`, without the tokens."""
    target.mkdir()
    (target / "network.yaml").write_text(MESH)
    halo("split", target / "network.yaml", "--out", target, *SPLIT_FLAGS.split())
    for secret in target.rglob("*token*"):
        secret.unlink()


def main():
    if not Path(halo_sdn.__file__).is_relative_to(Path.cwd()):
        sys.exit(__doc__)
    for name, store in STORES.items():
        if not (VERSION / name).exists():
            write_store(VERSION / name, *store)
    if not (VERSION / "split").exists():
        write_split(VERSION / "split")


if __name__ == "__main__":
    main()
