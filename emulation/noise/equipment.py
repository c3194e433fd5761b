"""Loads a GNPy equipment library: the types of fibre, amplifier and ROADM, and the channels."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from halo_sdn.controller.errors import BadInput
from halo_sdn.controller.formats.locations import BadInputAt
from halo_sdn.controller.formats.readers.gnpy import unwrapped
from halo_sdn.controller.formats.readers.source_file import errors_in, warnings_in
from halo_sdn.controller.formats.text import read_text
from halo_sdn.controller.model.network import Json
from halo_sdn.controller.model.values import mapping, sequence
from halo_sdn.controller.model.wording import Warn, shown, some

from .calls import calling_gnpy, require_gnpy
from .documents import checked_by_yang, json_object

_WRAPPER = "gnpy-eqpt-config:equipment"
_SECTIONS = ("Edfa", "Fiber", "Roadm", "Span", "SI")
#: The keys by which an amplifier names a further file, with its noise and ripple.
_CONFIG_KEYS = ("advanced_config_from_json", "default_config_from_json")


@dataclass(frozen=True)
class Equipment:
    """A library as GNPy has loaded it."""

    #: What to call it in a message.
    name: str
    #: GNPy's object for each type, by section and `type_variety`.
    types: dict[str, dict[str, Any]]

    @property
    def baud_rate(self) -> float:
        """Each channel's symbols a second, which is the bandwidth in Hz that GSNR refers to."""
        return float(self.types["SI"]["default"].baud_rate)


def load_equipment(path: Path | None, warn: Warn) -> Equipment:
    """The library in a file, or with None the one that comes with GNPy."""
    require_gnpy()
    from gnpy.tools.json_io import DEFAULT_EQPT_CONFIG, load_eqpt_topo_from_json

    name = str(path) if path else "GNPy's default equipment"
    path = path or DEFAULT_EQPT_CONFIG
    with errors_in(name):
        text = read_text(path, warnings_in(name, warn))
    with errors_in(name, text), calling_gnpy("GNPy rejects it"):
        library = _library(text)
        configs = _amplifier_configs(library, path.parent, warn)
        no_network: Json = {"elements": [], "connections": []}
        types, _ = load_eqpt_topo_from_json(library, no_network, extra_configs=configs)
    return Equipment(name, types)


def _library(text: str) -> Json:
    document = json_object(text, "an equipment library")
    sections, wrappers = unwrapped(document, _WRAPPER)
    missing = [section for section in _SECTIONS if not sections.get(section)]
    if missing:
        raise BadInput(
            f"it has no {some(missing)}; give --equipment a whole library, "
            "such as GNPy's eqpt_config.json"
        )
    # GNPy's checker crashes the process on an amplifier that has no name.
    for index, entry in enumerate(sequence(sections["Edfa"], "'Edfa'")):
        if not mapping(entry, "an amplifier").get("type_variety"):
            where = (*wrappers, "Edfa", index)
            raise BadInputAt("an amplifier has no type_variety; give it one, as its name", where)
    return checked_by_yang({_WRAPPER: sections} if wrappers else sections)


def _amplifier_configs(library: Json, folder: Path, warn: Warn) -> dict[str, Json]:
    """The files that amplifiers name: those that GNPy has, and others from beside the library."""
    from gnpy.tools.json_io import DEFAULT_EXTRA_CONFIG

    configs = dict(DEFAULT_EXTRA_CONFIG)
    for name in (entry[key] for entry in library["Edfa"] for key in _CONFIG_KEYS if key in entry):
        if name in configs:
            continue
        if not (folder / name).is_file():
            raise BadInput(f"an amplifier needs the file {shown(name)}; put it in the same folder")
        with errors_in(name), calling_gnpy("GNPy rejects it"):
            text = read_text(folder / name, warnings_in(name, warn))
            config = checked_by_yang(json_object(text, "an amplifier's configuration"))
        configs[name], _ = unwrapped(config, "gnpy-edfa-config:edfa-config")
    return configs
