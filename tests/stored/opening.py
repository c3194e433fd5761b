"""Start the controllers on a folder's stores, on loopback and with mock switches."""

import sqlite3
from contextlib import closing, contextmanager
from pathlib import Path

from tests.apps.openflow.mock_switch import MockSwitch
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
            domain.mocked = False
            domain.spawn()
        for domain in site.domains.values():
            domain.wait_until_serving()
            for node, switch in domain.config["switches"].items():
                live = [port for link, port in switch["ports"].items() if link not in cut]
                domain.switches[node] = MockSwitch(domain.openflow, switch["dpid"], ports=live)
        for domain in site.domains.values():
            until(lambda domain=domain: domain.get("status")["ready"])
        until(lambda: {x for d in site.domains.values() for x in d.get("view")["dark"]} == {*cut})
        # A parent that asked any sooner would hear of no cut, and drop its restoration paths.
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
