"""The page as one file that needs no server, with the plan and every switch's rules packed in."""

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
from halo_sdn.controller.parent.parent import ParentTopology
from halo_sdn.controller.planning.plan import Plan

from .assets import one_script, policy, read_assets
from .scene import places_on_page, scene_of
from .what_if import rules_under_cuts

_STYLESHEET = re.compile(r'<link rel="stylesheet" href="(.+)">\n')
_SCRIPT = re.compile(r'<script type="module" src="(.+)"></script>\n')


def save_page(
    plan: Plan, atlas: ParentTopology, path: Path, step: Callable[[], None] = lambda: None
) -> None:
    """The file is replaced whole, or not at all. `step` is called after each switch."""
    if path.suffix.lower() not in (".html", ".htm"):
        raise BadInput(f"{path}: the name must end in .html, for a browser to open it")
    target = Path(os.path.realpath(path))
    try:
        with TemporaryDirectory(prefix=".halo-", dir=target.parent) as folder:
            draft = Path(folder, target.name)
            draft.write_text(_as_html(plan, atlas, step), encoding="utf-8")
            draft.replace(target)
    except OSError as error:
        raise BadInput(f"cannot write {path}: {error.strerror}") from None


def _as_html(plan: Plan, atlas: ParentTopology, step: Callable[[], None]) -> str:
    wiring, rules = wire(plan.network), []
    tables = plan.tables(wiring)
    for node in plan.network.nodes:
        rules.append(_packed(rules_under_cuts(plan, node, tables[node], wiring)))
        step()
    scene = scene_of(plan, atlas, places_on_page(plan.network))
    return _page(json.dumps({"scene": _packed(scene), "rules": rules}))


def _packed(document: object) -> str:
    """In base 64, no name can end the element that holds it."""
    return b64encode(zlib.compress(json.dumps(document, separators=(",", ":")).encode())).decode()


def _page(packed: str) -> str:
    assets = read_assets()
    index = assets["index.html"]
    style = "".join(assets[name] for name in _STYLESHEET.findall(index))
    script = one_script(assets, _SCRIPT.findall(index)[0])
    allowed = policy(scripts=_digest(script), styles=_digest(style), connections="'none'")
    head = (
        f'<meta http-equiv="Content-Security-Policy" content="{allowed}">\n'
        f"<style>{style}</style>\n"
        f'<script type="application/json" id="packed">{packed}</script>\n'
        f'<script type="module">{script}</script>\n'
    )
    return _SCRIPT.sub(lambda _: head, _STYLESHEET.sub("", index))


def _digest(text: str) -> str:
    return f"'sha256-{b64encode(sha256(text.encode()).digest()).decode()}'"
