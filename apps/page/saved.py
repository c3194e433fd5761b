"""Saves the page as one HTML file that needs no server: `halo plan --html`.

The file holds the styles, the scripts, the scene and every switch's rules. The rules are
compressed switch by switch, so that the browser unpacks only those that the user opens.
"""

import json
import os
import re
import zlib
from base64 import b64encode
from collections.abc import Callable
from hashlib import sha256
from pathlib import Path
from tempfile import TemporaryDirectory

from halo_sdn.controller.errors import BadInput
from halo_sdn.controller.model.wiring import wire
from halo_sdn.controller.parent.records import ParentTopology
from halo_sdn.controller.planning.plan import Plan

from .assets import bundle, content_security_policy, read_assets
from .scene import places_on_page, scene_of
from .what_if import rules_under_cuts

_STYLESHEET = re.compile(r'<link rel="stylesheet" href="(.+)">\n')
_SCRIPT = re.compile(r'<script type="module" src="(.+)"></script>\n')


def save_page(
    plan: Plan, parent_topology: ParentTopology, path: Path, step: Callable[[], None] = lambda: None
) -> None:
    """Write the page atomically. `step` is called after each switch, for a progress bar."""
    if path.suffix.lower() not in (".html", ".htm"):
        raise BadInput(f"{path}: the name must end in .html, for a browser to open it")
    target = Path(os.path.realpath(path))  # Replace what a symbolic link points at, not the link.
    try:
        with TemporaryDirectory(prefix=".halo-", dir=target.parent) as folder:
            temporary = Path(folder, target.name)
            temporary.write_text(_as_html(plan, parent_topology, step), encoding="utf-8")
            temporary.replace(target)
    except OSError as error:
        raise BadInput(f"cannot write {path}: {error.strerror}") from None


def _as_html(plan: Plan, parent_topology: ParentTopology, step: Callable[[], None]) -> str:
    wiring = wire(plan.network)
    tables = plan.tables(wiring)
    rules = []
    for node in plan.network.nodes:
        rules.append(_packed(rules_under_cuts(plan, node, tables[node], wiring)))
        step()
    scene = scene_of(plan, parent_topology, places_on_page(plan.network))
    return _page(json.dumps({"scene": _packed(scene), "rules": rules}))


def _packed(document: object) -> str:
    """Compressed JSON, in base 64. A name such as `</script>` then cannot end its element."""
    text = json.dumps(document, separators=(",", ":"))
    return b64encode(zlib.compress(text.encode())).decode()


def _page(packed: str) -> str:
    """`index.html`, with the data, the styles and the scripts inline."""
    assets = read_assets()
    index = assets["index.html"]
    style = "".join(assets[name] for name in _STYLESHEET.findall(index))
    script = bundle(assets, _SCRIPT.findall(index)[0])
    policy = content_security_policy(
        scripts=_digest(script), styles=_digest(style), connections="'none'"
    )
    head = (
        f'<meta http-equiv="Content-Security-Policy" content="{policy}">\n'
        f"<style>{style}</style>\n"
        f'<script type="application/json" id="packed">{packed}</script>\n'
        f'<script type="module">{script}</script>\n'
    )
    # A function, because `sub` would interpret the backslashes in a string.
    return _SCRIPT.sub(lambda _: head, _STYLESHEET.sub("", index))


def _digest(text: str) -> str:
    """The source expression with which a policy allows exactly this inline text."""
    return f"'sha256-{b64encode(sha256(text.encode()).digest()).decode()}'"
