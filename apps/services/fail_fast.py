"""The client with which the parent calls a domain: a circuit breaker for one that hangs."""

from halo_sdn.controller.errors import Unreachable

from .client import ApiClient


class FailFastClient(ApiClient):
    """After one call has timed out, the next ones fail at once, until a `retry` is answered.

    The parent holds its lock while it waits for a domain. If every request waited out its own
    time-out, a domain that hangs would also hold up all the requests that do not need it.
    """

    #: The breaker's state: None while calls go through, else the message with which they fail.
    _timeout_message: str | None = None

    def call(self, method: str, path: str, body: bytes | None = None) -> bytes:
        if self._timeout_message:
            raise Unreachable(self._timeout_message)
        return super().call(method, path, body)

    def retry(self, method: str, path: str) -> bytes:
        """Make a real call in any case. If it is answered, `call` works again."""
        answer = super().call(method, path)
        self._timeout_message = None
        return answer

    def _unreachable(self, error: Exception) -> Unreachable:
        """The error for a failed call. A time-out also trips the breaker."""
        unreachable = super()._unreachable(error)
        # Other errors, such as a refused connection, cost no time, so they need no breaker.
        self._timeout_message = str(unreachable) if isinstance(error, TimeoutError) else None
        return unreachable
