"""The folder of a deployment: what was brought up there, and where each process answers.

deployment.json   the network, the scheme and each process's URL
events.jsonl      the testbed's cuts and repairs
parent/           the parent's configuration, store, token and logs
domains/NAME/     the same for each domain
page/             the web page's token and log

A folder that `halo split` wrote has no deployment.json. Its processes' own files then say as much.
"""

import json
from collections.abc import Mapping
from contextlib import closing, suppress
from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property
from pathlib import Path
from urllib.parse import quote

from halo_sdn.controller.errors import BadInput, HaloError, Unreachable
from halo_sdn.controller.model.network import Json, Network
from halo_sdn.emulation import processes
from halo_sdn.emulation.testbed import Testbed
from halo_sdn.emulation.testbed.tools import NEEDS_ROOT

from ..services.client import ApiClient
from ..services.files import ProcessFiles, make_folder, read_token, write_private

FORMAT_VERSION = 1
#: The names by which `halo restart` knows these two processes. A domain that is itself called
#: "parent" or "page" is reached as `domains/parent` or `domains/page`.
PARENT = "parent"
PAGE = "page"
_STATUS_SECONDS = 2


class StartedBy(StrEnum):
    """Who starts a deployment's controllers. Only `halo up` starts the switches too."""

    UP = "up"
    ATTACH = "attach"
    USER = "hand"


@dataclass(frozen=True)
class DeployedProcess:
    """A process that serves an HTTP API: the parent, or a domain's controller."""

    #: The name of the domain that it controls, or None for the parent and the page.
    domain: str | None
    files: ProcessFiles
    url: str
    #: The PEM file of the authority that signs its certificate, if it uses TLS.
    authority: str | None = None

    @property
    def title(self) -> str:
        """What messages call it."""
        return "the parent" if self.domain is None else f"domain {self.domain}"

    def client(self, seconds: float = 120) -> ApiClient:
        """A client with the operator's token, whose calls time out after `seconds`."""
        return ApiClient(
            self.title, self.url, read_token(self.files.token), seconds, self.authority
        )

    def status(self) -> Json | None:
        """Its answer to `GET status`, or None if it gives none soon."""
        with suppress(Unreachable), closing(self.client(_STATUS_SECONDS)) as client:
            answer: Json = client.json("GET", "status")
            return answer
        return None

    def answers(self) -> bool:
        return self.status() is not None

    def with_remedy(self, error: Unreachable) -> Unreachable:
        """The error of a call to it. If the process is dead, that says how to start it again."""
        if processes.running(self.files.process) or not self.files.config.exists():
            return error
        return Unreachable(f"{error}; `halo restart {self.domain or PARENT}` starts it again")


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
        #: Where the page listens, beside services that were started by hand.
        self.page_url_file = self.page_files.folder / "url"

    def save_description(
        self,
        network: Network | None,
        scheme: str,
        structure: object,
        urls: list[str],
        page: str,
        attached: Mapping[str, str] | None = None,
    ) -> None:
        """Write `deployment.json`.

        `structure` holds the options that stored channels depend on. `urls` has the parent's URL
        and then each domain's, and `page` is the web page's. For `halo attach`, `attached` has the
        OpenFlow address of each domain, and `network` is the file that describes links, if any.
        """
        description = {
            "network": network and network.full_form(),
            "scheme": scheme,
            "structure": structure,
            "urls": urls,
            "page": page,
        }
        if attached:
            description["attached"] = attached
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
            return self._description_by_hand()
        except PermissionError:
            raise HaloError(NEEDS_ROOT) from None
        except (ValueError, KeyError, TypeError):
            raise BadInput(
                f"{self.record} is damaged; `halo down --forget` starts afresh"
            ) from None
        if version > FORMAT_VERSION:
            raise BadInput(f"{self.record} has format {version}; upgrade HALO to read it")
        return description

    @property
    def started_by(self) -> StartedBy:
        if "attached" in self.description:
            return StartedBy.ATTACH
        return StartedBy.USER if "by_hand" in self.description else StartedBy.UP

    def is_up(self, testbed: Testbed) -> bool:
        """Whether its testbed runs or, where it has none, whether it has yet to be stopped."""
        if self.started_by is StartedBy.UP:
            return testbed.running
        # A process that was killed leaves its record. One on another machine has none here.
        controllers = self.parent, *self.domains.values()
        if any(each.files.process.exists() for each in controllers):
            return True
        return self.started_by is StartedBy.USER and any(each.answers() for each in controllers)

    def nothing_is_up(self) -> HaloError:
        return HaloError(f"nothing is up in {self.path}; run `halo up` first, or `halo attach`")

    def _description_by_hand(self) -> Json:
        """What `deployment.json` would say of the services that `halo split` has written here."""
        from ..services.config import ParentConfig, read_config

        files = ProcessFiles.of_parent(self.path)
        if not files.config.exists():
            raise self.nothing_is_up()
        parent = read_config(files.config, ParentConfig)
        page = self.page_url_file.read_text("ascii") if self.page_url_file.exists() else None
        return {
            "by_hand": list(parent.domains),
            "network": None,
            "urls": [parent.url, *parent.domains.values()],
            "page": page,
            "authority": str(files.folder / parent.tls.authority) if parent.tls else None,
        }

    @cached_property
    def network(self) -> Network:
        """The network of `halo up`, or that of `halo attach --network`."""
        from halo_sdn.controller.formats.load import network_from

        return network_from(self.description["network"])

    @property
    def parent(self) -> DeployedProcess:
        files, url = ProcessFiles.of_parent(self.path), self.description["urls"][0]
        return DeployedProcess(None, files, url, self.description.get("authority"))

    @property
    def domains(self) -> dict[str, DeployedProcess]:
        description = self.description
        names = description.get("attached") or description.get("by_hand")
        names, urls = names or description["network"]["domains"], description["urls"][1:]
        authority = description.get("authority")
        return {
            name: DeployedProcess(name, ProcessFiles.of_domain(self.path, name), url, authority)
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
