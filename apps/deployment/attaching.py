"""Starts the controllers and the page of `halo attach`, for switches that the user starts."""

import os
import shutil
import socket
from collections.abc import Mapping, Sequence
from ipaddress import ip_address
from pathlib import Path

from halo_sdn.controller.domain.topology import DomainTopology
from halo_sdn.controller.errors import BadInput, HaloError
from halo_sdn.controller.model.network import (
    DEFAULT_UNITS,
    DEFAULT_WAVELENGTHS,
    MAX_WAVELENGTHS,
    Network,
)
from halo_sdn.controller.model.values import whole
from halo_sdn.controller.schemes.optics import flag_that_needs_figures, require_fits, suited_to
from halo_sdn.controller.schemes.options import Options
from halo_sdn.controller.schemes.registry import assign, require_agreement

from ..discovery.described import described_files
from ..services.addresses import HostPort, parse_openflow_address
from ..services.config import FORMAT_VERSION, DiscoveryConfig, DomainConfig
from ..services.files import make_folder, new_token, write_private
from ..services.split import write_folders
from . import lifecycle, stored_state
from .folder import DeploymentFolder, StartedBy
from .spawning import spawn, wait_until_ready

#: Each controller is a process of some 80 MB.
_MOST_CONTROLLERS = 100
_LLDP_SECONDS = 2
#: The folder of the links that `--network` describes, beside `domains/`.
_DESCRIBED = "described"


def openflow_addresses(controllers: int, host: str, first_port: int) -> dict[str, str]:
    """By domain, from D1 on, the address that its switches are to call."""
    whole(controllers, "--controllers", 1, _MOST_CONTROLLERS)
    whole(first_port, "--port", 1, 65536 - controllers)
    try:
        bracketed = f"[{host}]" if ip_address(host).version == 6 else host
    except ValueError:
        raise BadInput(f"--listen takes an IP address, such as 0.0.0.0, and not {host!r}") from None
    return {f"D{n + 1}": f"tcp:{bracketed}:{first_port + n}" for n in range(controllers)}


def attach(
    folder: DeploymentFolder,
    addresses: Mapping[str, str],
    scheme: str,
    options: Options,
    *,
    described: Network | None = None,
    wavelengths: int | None = None,
    on_demand: bool = False,
    apps: Sequence[Path] = (),
) -> None:
    """Start a controller for each address, the parent and the page, and return once they listen.

    Lightpaths that the folder stores come back if their switches do. On any failure nothing is
    left running.
    """
    schemes = assign(scheme, addresses)
    require_agreement(schemes.values(), options)
    if wavelengths is None:
        wavelengths = described.wavelengths if described else DEFAULT_WAVELENGTHS
    whole(wavelengths, "--wavelengths", 1, MAX_WAVELENGTHS)
    options = _suited(options, described, wavelengths)
    units = described.units if described else DEFAULT_UNITS
    stored_state.require_written_by_up(folder)
    lifecycle.require_idle(folder)
    lifecycle.stop_processes(folder)
    _require_free(addresses)
    links = described.full_form()["links"] if described else None
    structure = [*stored_state.structural_options(options), schemes, wavelengths, units, links]
    if folder.record.exists() and not _can_go_on(folder, structure):
        stored_state.discard_unless_in_use(folder)

    ports = lifecycle.free_ports(len(addresses) + 2)
    page_url, parent_url, *urls = (f"http://127.0.0.1:{port}" for port in ports)
    discovery = DiscoveryConfig(new_token(), wavelengths, f"../../{_DESCRIBED}", on_demand)
    configs = [
        DomainConfig(
            version=FORMAT_VERSION,
            url=url,
            parent_url=parent_url,
            openflow=address,
            scheme=schemes[name],
            options=options,
            topology=DomainTopology(name, (), (), (), units),
            switches={},
            lldp=_LLDP_SECONDS,
            discovery=discovery,
            apps=tuple(map(str, apps)) or None,
        )
        for (name, address), url in zip(addresses.items(), urls, strict=True)
    ]
    try:
        folder.save_description(
            described, scheme, structure, [parent_url, *urls], page_url, addresses
        )
        _write_described(folder.path / _DESCRIBED, described)
        write_folders(folder.path, configs)
        for process in (*folder.domains.values(), folder.parent, folder.page):
            spawn(process)
        for process in folder.domains.values():
            wait_until_ready(process, patience=0)
        for process in (folder.parent, folder.page):
            wait_until_ready(process)
    except BaseException:
        lifecycle.down(folder)
        raise


def _suited(options: Options, described: Network | None, wavelengths: int) -> Options:
    """The options, unless those of real light depend on what LLDP cannot find."""
    if described:
        return suited_to(described, options)
    if flag := flag_that_needs_figures(options):
        raise BadInput(f"{flag} needs figures for the links; give them in a file, with --network")
    require_fits(options, options.rates.high, [wavelengths])
    return options


def _can_go_on(folder: DeploymentFolder, structure: object) -> bool:
    """Whether an earlier `halo attach` has left lightpaths here that suit these settings."""
    is_alike = (
        folder.started_by is StartedBy.ATTACH and folder.description["structure"] == structure
    )
    return is_alike and stored_state.holds_lightpaths(folder)


def _require_free(addresses: Mapping[str, str]) -> None:
    for domain, address in addresses.items():
        place = parse_openflow_address(address)
        assert isinstance(place, HostPort)
        family = socket.AF_INET6 if ":" in place.host else socket.AF_INET
        try:
            socket.create_server((place.host, place.port), family=family).close()
        except OSError as error:
            raise HaloError(
                f"{domain} cannot listen on port {place.port} of {place.host}: "
                f"{os.strerror(error.errno or 0)}; stop what is using it, such as another "
                "controller, or choose another --port"
            ) from None


def _write_described(folder: Path, network: Network | None) -> None:
    shutil.rmtree(folder, ignore_errors=True)
    for file, text in described_files(folder, network).items() if network else ():
        make_folder(folder, 0o700)
        write_private(file, text)
