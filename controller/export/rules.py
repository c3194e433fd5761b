"""A plan's rules as files for `ovs-ofctl`."""

import json
from pathlib import Path

from controller.errors import BadInput
from controller.export.files import safe_name, write_whole
from controller.network.wiring import wire
from controller.planning.plan import Plan
from controller.rules.syntax import ofctl

FORMAT_VERSION = 1
INDEX = "index.json"


def write_rules(plan: Plan, folder: Path) -> None:
    """Three files for each switch, a rule a line, and an index of them and of the cabling."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise BadInput(f"cannot make the folder {folder}: {error.strerror}") from None
    wiring, index = wire(plan.network), {}
    for node, tables in plan.tables(wiring).items():
        switch, files = wiring[node], {}
        for kind in ("meters", "groups", "flows"):
            files[kind] = f"s{switch.dpid}-{safe_name(node)}.{kind}"
            lines = (f"{ofctl(rule)}\n" for rule in getattr(tables, kind).values())
            write_whole(folder / files[kind], "".join(lines))
        index[node] = {
            "bridge": f"s{switch.dpid}",
            "dpid": switch.dpid,
            "client_port": switch.client_port,
            "ports": switch.ports,
            **files,
        }
    document = {"version": FORMAT_VERSION, "switches": index}
    write_whole(folder / INDEX, json.dumps(document, indent=2, ensure_ascii=False) + "\n")
