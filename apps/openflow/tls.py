"""The files that secure the switches' connections."""

import ssl
from pathlib import Path
from typing import NamedTuple

from halo_sdn.controller.errors import BadInput


class SwitchTls(NamedTuple):
    """PEM files: our certificate and key, and the authority that signs the switches'."""

    certificate: Path
    key: Path
    authority: Path

    def server_context(self) -> ssl.SSLContext:
        """A context that insists on a certificate from the switch."""
        context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        context.verify_mode = ssl.CERT_REQUIRED
        try:
            context.load_cert_chain(self.certificate, self.key, password="")
            context.load_verify_locations(self.authority)
        except OSError as error:
            raise BadInput(
                f"cannot use {self.certificate}, {self.key} and {self.authority} for TLS: {error}; "
                "they must be PEM files, and the key the certificate's own, without a password"
            ) from None
        return context
