"""The parent's line to a domain that may hang."""

from halo_sdn.controller.errors import Unreachable

from .client import ApiClient


class FailFastClient(ApiClient):
    """After a time-out, calls fail at once until `probe` is answered.

    The parent waits with its turn held, so a wait for each request would hold up all the others.
    """

    _hang: str | None = None

    def call(self, method: str, path: str, body: bytes | None = None) -> bytes:
        if self._hang:
            raise Unreachable(self._hang)
        return super().call(method, path, body)

    def probe(self, method: str, path: str) -> bytes:
        answer = super().call(method, path)
        self._hang = None
        return answer

    def _silence(self, error: Exception) -> Unreachable:
        silence = super()._silence(error)
        self._hang = str(silence) if isinstance(error, TimeoutError) else None
        return silence
