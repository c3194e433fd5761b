"""Start the controllers on a folder's stores, on loopback and with mock switches."""

import sqlite3
from contextlib import closing, contextmanager
from pathlib import Path

from tests.apps.services.by_hand import split
from tests.live import until
from tests.released.digests import digest

FOLDERS = sorted(flags.parent for flags in Path(__file__).parent.glob("v*/*/flags"))
#: Digests of what the release answers once it has opened each folder.
RECORD = Path(__file__).with_name("answers.json")


def name_of(stored):
    return f"{stored.parent.name}-{stored.name}"


def arguments_of(stored):
    """Those of its `halo up`. The network is a file in the folder, or a bundled one."""
    network, *flags = (stored / "flags").read_text().split()
    return [stored / network if (stored / network).exists() else network, *flags]


def restore_stores(stored, folder):
    for dump in stored.rglob("state.sql"):
        with closing(sqlite3.connect(folder / dump.relative_to(stored).with_suffix(".db"))) as db:
            db.executescript(dump.read_text())


@contextmanager
def opened(stored, folder):
    """The links that were cut when the stores were written are cut still."""
    cut = (stored / "cut").read_text().split() if (stored / "cut").exists() else []
    with split(folder, *arguments_of(stored)) as site:
        restore_stores(stored, folder)
        for domain in site.domains.values():
            domain.cut = cut
        site.start(*site.domains)
        until(lambda: {x for d in site.domains.values() for x in d.get("view")["dark"]} == {*cut})
        # The release is recorded this way too, and its parent drops its restoration paths if it
        # asks any sooner.
        site.start("parent")
        yield site


def answers(site):
    """A domain's view holds all that its rules are made from: each channel, label and detour."""
    found = {f"parent {path}": site.parent.get(path) for path in ("lightpaths", "topology")}
    for name, domain in site.domains.items():
        view = domain.get("view")
        found[f"{name} view"] = view | {"warnings": len(view["warnings"])}
        found[f"{name} lightpaths"] = domain.get("lightpaths")
    return {question: digest(answer) for question, answer in found.items()}
