"""Finds the file that a user names: their own, a bundled example, or one of TopoHub's."""

import os
from difflib import get_close_matches
from importlib.util import find_spec
from pathlib import Path

from ..errors import BadInput, unknown

_EXAMPLES = Path(__file__).with_name("examples")
_TOPOHUB = "topohub:"


def examples() -> list[str]:
    return sorted(path.stem for path in _EXAMPLES.glob("*.yaml"))


def find(source: str, words: list[str]) -> Path:
    """The file to read. A slip gets a suggestion from `words` and from the files beside it."""
    if os.path.exists(source) and not os.path.isdir(source):
        return Path(source)
    if source in examples():
        return _EXAMPLES / f"{source}.yaml"
    if source.startswith(_TOPOHUB):
        return _in_topohub(source.removeprefix(_TOPOHUB))
    if os.path.isdir(source):
        raise BadInput(f"{source} is a folder; name a file in it")
    folder, name = os.path.split(source)
    try:
        beside = sorted(os.listdir(folder or "."))
    except (OSError, ValueError):
        beside = []
    near = [os.path.join(folder, each) for each in get_close_matches(name, beside, 2, 0.8)]
    near += get_close_matches(name.lower(), words, 2, 0.7)
    if near:
        raise BadInput(f"no such file: {source!r}; did you mean {' or '.join(map(repr, near))}?")
    raise BadInput(f"no such file: {source!r}; name a file, or one of {', '.join(words)}")


def _in_topohub(key: str) -> Path:
    """TopoHub's own file, so that it passes through the same reader and limits as any other."""
    package = find_spec("topohub")
    if not package or not package.origin:
        raise BadInput("TopoHub is not installed; run `pip install topohub`")
    data = Path(package.origin).with_name("data")
    files = {path.relative_to(data).as_posix()[:-5]: path for path in data.rglob("*.json")}
    if key in files:
        return files[key]
    keys = sorted(files)
    same_name = [each for each in keys if each.casefold().endswith(f"/{key.casefold()}")]
    raise unknown("TopoHub key", key, same_name or keys)
