"""The folder of a deployment: what was brought up there, and where each process answers.

deployment.json   the network, the scheme and each process's URL
events.jsonl      the testbed's cuts and repairs
parent/           the parent's configuration, store, token and logs
domains/NAME/     the same for each domain
page/             the web page's token and log
"""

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
#: The names by which `halo restart` knows these two processes. A domain that is itself called
#: "parent" or "page" is reached as `domains/parent` or `domains/page`.
PARENT = "parent"
PAGE = "page"


@dataclass(frozen=True)
class DeployedProcess:
    """A process that serves an HTTP API: the parent, or a domain's controller."""

    #: The name of the domain that it controls, or None for the parent and the page.
    domain: str | None
    files: ProcessFiles
    url: str

    @property
    def title(self) -> str:
        """What messages call it."""
        return "the parent" if self.domain is None else f"domain {self.domain}"

    def client(self, seconds: float = 120) -> ApiClient:
        """A client with the operator's token, whose calls time out after `seconds`."""
        return ApiClient(self.title, self.url, read_token(self.files.token), seconds)


class PageServer(DeployedProcess):
    """The web page's server."""

    @property
    def title(self) -> str:
        return "the page"

    @property
    def address(self) -> str:
        """The URL for a browser. The token is in the fragment, which browsers do not send."""
        return f"{self.url}/#token={quote(read_token(self.files.token), safe='')}"


class DeploymentFolder:
    """The files of one deployment, which need not exist yet."""

    def __init__(self, path: Path) -> None:
        self.path = path.absolute()
        #: This file holds the whole network, which no controller may know. It is the operator's.
        self.record = self.path / "deployment.json"
        self.events = self.path / "events.jsonl"
        self.page_files = ProcessFiles(self.path / PAGE)

    def save_description(
        self, network: Network, scheme: str, structure: object, urls: list[str], page: str
    ) -> None:
        """Write `deployment.json`.

        `structure` holds the options that stored channels depend on. `urls` has the parent's URL
        and then each domain's, and `page` is the web page's.
        """
        description = {
            "network": network.full_form(),
            "scheme": scheme,
            "structure": structure,
            "urls": urls,
            "page": page,
        }
        make_folder(self.path)
        write_private(self.record, json.dumps({"version": FORMAT_VERSION, **description}))
        for cached in ("description", "network"):
            vars(self).pop(cached, None)

    @cached_property
    def description(self) -> Json:
        """The contents of `deployment.json`, read once."""
        return self.require_description()

    def require_description(self) -> Json:
        """Read `deployment.json`, or raise an error that says why it cannot be read."""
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
        names, urls = self.description["network"]["domains"], self.description["urls"][1:]
        return {
            name: DeployedProcess(name, ProcessFiles.of_domain(self.path, name), url)
            for name, url in zip(names, urls, strict=True)
        }

    @property
    def page(self) -> PageServer:
        return PageServer(None, self.page_files, self.description["page"])

    def controller_files(self) -> list[ProcessFiles]:
        """The files of the parent and of each domain that has a folder here.

        It does not read `deployment.json`, so that `halo down` works even if that is damaged.
        """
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
