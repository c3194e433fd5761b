"""The links of `halo attach --network FILE`, kept so that a domain reads only its own.

Nobody knows beforehand which switches will call which controller, so the file cannot be split by
domain. Instead the links between each two nodes get a file, named by a hash of the two. A domain
opens that of a fibre once it has found the fibre.
"""

from hashlib import blake2b
from pathlib import Path

from halo_sdn.controller.model.network import Link, Network

from ..schemas import Codec

_LINKS = Codec[list[Link]](list[Link])


def described_files(folder: Path, network: Network) -> dict[Path, str]:
    """The files that describe a network's links in this folder, each with its text."""
    by_file: dict[Path, list[Link]] = {}
    for link in network.links:
        by_file.setdefault(_file(folder, *link.ends), []).append(link)
    return {file: _LINKS.write(links).decode() for file, links in by_file.items()}


def described_links(folder: Path, a: str, b: str) -> list[Link]:
    """The links that the network file has between two nodes."""
    try:
        return _LINKS.read(_file(folder, a, b).read_bytes())
    except FileNotFoundError:
        return []


def _file(folder: Path, a: str, b: str) -> Path:
    ends = "\0".join(sorted((a, b)))
    return folder / f"{blake2b(ends.encode(), digest_size=16).hexdigest()}.json"
