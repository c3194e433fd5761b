"""Writes a network in the full form of our own format."""

import json
from pathlib import Path

import yaml

from ...errors import BadInput
from ...model.network import Network
from .files import write_atomically


class _Dumper(yaml.SafeDumper):
    def increase_indent(self, flow: bool = False, indentless: bool = False) -> None:
        super().increase_indent(flow, indentless=False)


def as_yaml(network: Network) -> str:
    """One line for each domain, link and place."""
    root = yaml.representer.SafeRepresenter(sort_keys=False).represent_data(network.full_form())
    for key, section in root.value:
        if isinstance(section, yaml.CollectionNode):
            for entry in section.value:
                (entry if key.value == "links" else entry[1]).flow_style = True
    return yaml.serialize(root, Dumper=_Dumper, allow_unicode=True, width=2**30)


def save_network(network: Network, path: Path) -> None:
    """Write YAML or JSON, by the suffix. The file is replaced whole, or not at all."""
    if path.suffix.lower() == ".json":
        text = json.dumps(network.full_form(), indent=2, ensure_ascii=False) + "\n"
    elif path.suffix.lower() in (".yaml", ".yml"):
        text = as_yaml(network)
    else:
        raise BadInput(f"{path}: the name must end in .yaml, .yml or .json, to give the format")
    write_atomically(path, text)
