"""The folder of a deployment: what was brought up there, and where each process answers."""

import json
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from urllib.parse import quote

from halo_sdn.controller.errors import BadInput, HaloError
from halo_sdn.controller.model.network import Json, Network
from halo_sdn.emulation.testbed.tools import NEEDS_ROOT

from ..services.client import ApiClient
from ..services.files import ProcessFiles, make_folder, read_token, write_private

FORMAT_VERSION = 1
#: Among the names of processes. A domain that has this name too is `domains/parent`.
PARENT = "parent"
#: Likewise.
PAGE = "page"


@dataclass(frozen=True)
class DeployedProcess:
    """One controller: the parent, or a domain."""

    domain: str | None
    files: ProcessFiles
    url: str

    @property
    def title(self) -> str:
        return "the parent" if self.domain is None else f"domain {self.domain}"

    def client(self, seconds: float = 120) -> ApiClient:
        return ApiClient(self.title, self.url, read_token(self.files.token), seconds)


class PageServer(DeployedProcess):
    """The web page's server."""

    @property
    def title(self) -> str:
        return "the page"

    @property
    def address(self) -> str:
        """For a browser, which sends the fragment to nobody."""
        return f"{self.url}/#token={quote(read_token(self.files.token), safe='')}"


class DeploymentFolder:
    def __init__(self, path: Path) -> None:
        self.path = path.absolute()
        #: It holds the whole network, so it is the operator's, and no controller reads it.
        self.record = self.path / "deployment.json"
        self.events = self.path / "events.jsonl"
        self.page_files = ProcessFiles(self.path / PAGE)

    def remember(
        self, network: Network, scheme: str, structure: object, urls: list[str], page: str
    ) -> None:
        description = {
            "network": network.full_form(),
            "scheme": scheme,
            "structure": structure,
            "urls": urls,
            "page": page,
        }
        make_folder(self.path)
        write_private(self.record, json.dumps({"version": FORMAT_VERSION, **description}))
        for name in ("description", "network"):
            vars(self).pop(name, None)

    @cached_property
    def description(self) -> Json:
        try:
            description: Json = json.loads(self.record.read_bytes())
            version = int(description["version"])
        except (FileNotFoundError, NotADirectoryError):
            raise HaloError(f"nothing is up in {self.path}; run `halo up` first") from None
        except PermissionError:
            raise HaloError(NEEDS_ROOT) from None
        except (ValueError, KeyError, TypeError):
            raise BadInput(
                f"{self.record} is damaged; `halo down --forget` starts afresh"
            ) from None
        if version > FORMAT_VERSION:
            raise BadInput(f"{self.record} has format {version}; upgrade HALO to read it")
        return description

    @cached_property
    def network(self) -> Network:
        from halo_sdn.controller.formats.load import network_from

        return network_from(self.description["network"])

    @property
    def parent(self) -> DeployedProcess:
        return DeployedProcess(None, ProcessFiles.of_parent(self.path), self.description["urls"][0])

    @property
    def domains(self) -> dict[str, DeployedProcess]:
        named = zip(
            self.description["network"]["domains"], self.description["urls"][1:], strict=True
        )
        return {
            name: DeployedProcess(name, ProcessFiles.of_domain(self.path, name), url)
            for name, url in named
        }

    @property
    def page(self) -> PageServer:
        return PageServer(None, self.page_files, self.description["page"])

    def controller_files(self) -> list[ProcessFiles]:
        """Every controller's folder that is there, whatever the record says."""
        try:
            domains = sorted((self.path / "domains").iterdir())
        except (FileNotFoundError, NotADirectoryError):
            domains = []
        except PermissionError:
            raise HaloError(NEEDS_ROOT) from None
        return [
            ProcessFiles.of_parent(self.path),
            *(ProcessFiles(path) for path in domains if path.is_dir()),
        ]
