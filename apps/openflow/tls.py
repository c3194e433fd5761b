"""TLS for the OpenFlow connections, with a certificate at both ends."""

import ssl
from pathlib import Path
from typing import NamedTuple

from halo_sdn.controller.errors import BadInput


class SwitchTls(NamedTuple):
    """PEM files: the controller's certificate and key, and the CA of the switches' certificates."""

    certificate: Path
    key: Path
    authority: Path

    def server_context(self) -> ssl.SSLContext:
        """A context that accepts only switches whose certificate the authority has signed."""
        context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        context.verify_mode = ssl.CERT_REQUIRED
        try:
            # Without a password, OpenSSL would prompt on the terminal for an encrypted key.
            context.load_cert_chain(self.certificate, self.key, password="")
            context.load_verify_locations(self.authority)
        except OSError as error:
            raise BadInput(
                f"cannot use {self.certificate}, {self.key} and {self.authority} for TLS: {error}; "
                "they must be PEM files, and the key the certificate's own, without a password"
            ) from None
        return context
