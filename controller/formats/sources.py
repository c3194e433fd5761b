"""Finds the file that a user names: their own, a bundled example, or one of TopoHub's."""

import os
from difflib import get_close_matches
from importlib.util import find_spec
from pathlib import Path

from ..errors import BadInput, unknown

_EXAMPLES = Path(__file__).with_name("examples")
_TOPOHUB_PREFIX = "topohub:"


def examples() -> list[str]:
    """The names of the example networks that come with HALO."""
    return sorted(path.stem for path in _EXAMPLES.glob("*.yaml"))


def find(source: str, keywords: list[str]) -> Path:
    """The file that `source` names. A user's own file wins over an example of the same name.

    `keywords` are what the caller accepts besides files, such as "all-pairs". The error for a
    missing file suggests them.
    """
    if os.path.exists(source) and not os.path.isdir(source):
        return Path(source)
    if source in examples():
        return _EXAMPLES / f"{source}.yaml"
    if source.startswith(_TOPOHUB_PREFIX):
        return _topohub_file(source.removeprefix(_TOPOHUB_PREFIX))
    if os.path.isdir(source):
        raise BadInput(f"{source} is a folder; name a file in it")
    similar = _similar_names(source, keywords)
    if similar:
        raise BadInput(f"no such file: {source!r}; did you mean {' or '.join(map(repr, similar))}?")
    raise BadInput(f"no such file: {source!r}; name a file, or one of {', '.join(keywords)}")


def _similar_names(source: str, keywords: list[str]) -> list[str]:
    """The files in the same folder, and the keywords, of which `source` may be a misspelling."""
    folder, name = os.path.split(source)
    try:
        files = sorted(os.listdir(folder or "."))
    except (OSError, ValueError):
        files = []
    similar = [
        os.path.join(folder, each) for each in get_close_matches(name, files, n=2, cutoff=0.8)
    ]
    return similar + get_close_matches(name.lower(), keywords, n=2, cutoff=0.7)


def _topohub_file(key: str) -> Path:
    """The JSON file of a key such as "sndlib/polska" in the installed TopoHub package.

    TopoHub's own loader is not used, so that its files meet the same reader and limits as others.
    """
    package = find_spec("topohub")
    if not package or not package.origin:
        raise BadInput("TopoHub is not installed; run `pip install topohub`")
    data = Path(package.origin).with_name("data")
    files = {
        path.relative_to(data).as_posix().removesuffix(".json"): path
        for path in data.rglob("*.json")
    }
    if key in files:
        return files[key]
    keys = sorted(files)
    # For "polska", suggest "sndlib/polska".
    same_name = [each for each in keys if each.casefold().endswith(f"/{key.casefold()}")]
    raise unknown("TopoHub key", key, same_name or keys)
