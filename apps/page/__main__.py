"""Runs the page of a deployment: `python -m halo_sdn.apps.page FOLDER`."""

import logging
import socket
import sys
from pathlib import Path
from urllib.parse import urlsplit

from werkzeug.serving import make_server

from ..deployment.operator import Operator
from ..services.files import read_token
from .api import PageApi
from .server import make_page


def main(folder: str) -> None:
    logging.basicConfig(level=logging.WARNING, format="%(asctime)s %(levelname)s %(message)s")
    logging.getLogger("werkzeug").setLevel(logging.WARNING)
    operator = Operator(Path(folder))
    page = operator.folder.page
    app = make_page(PageApi(operator).endpoints(), read_token(page.files.token))
    address = "127.0.0.1", urlsplit(page.url).port or 0
    # The socket is opened here, so that a port in use is reported in HALO's own words.
    try:
        listener = socket.create_server(address)
    except OSError as error:
        sys.exit(f"error: cannot listen on {page.url}: {error.strerror}")
    make_server(*address, app, threaded=True, fd=listener.fileno()).serve_forever()


if __name__ == "__main__":
    main(*sys.argv[1:])
