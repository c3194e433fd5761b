"""Writes a network in HALO's own format, as YAML or JSON, with every default written out."""

import json
from pathlib import Path

import yaml

from ...errors import BadInput
from ...model.network import Network
from .files import write_atomically


class _IndentingDumper(yaml.SafeDumper):
    """Indents a list's items below their key, as people do and PyYAML does not."""

    def increase_indent(self, flow: bool = False, indentless: bool = False) -> None:
        super().increase_indent(flow, indentless=False)


def as_yaml(network: Network) -> str:
    """The network as YAML, with one line for each domain, link and place."""
    root = yaml.representer.SafeRepresenter(sort_keys=False).represent_data(network.full_form())
    for _, section in root.value:
        if isinstance(section, yaml.SequenceNode):
            for item in section.value:
                item.flow_style = True
        elif isinstance(section, yaml.MappingNode):
            for _, value in section.value:
                value.flow_style = True
    return yaml.serialize(root, Dumper=_IndentingDumper, allow_unicode=True, width=2**30)


def save_network(network: Network, path: Path) -> None:
    """Write the network to a file, as YAML or as JSON according to the file's suffix."""
    if path.suffix.lower() == ".json":
        text = json.dumps(network.full_form(), indent=2, ensure_ascii=False) + "\n"
    elif path.suffix.lower() in (".yaml", ".yml"):
        text = as_yaml(network)
    else:
        raise BadInput(f"{path}: the name must end in .yaml, .yml or .json, to give the format")
    write_atomically(path, text)
