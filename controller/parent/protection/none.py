"""No protection for the trunks, as a baseline."""

from ..attempt import SetupAttempt
from .base import InterDomainProtection


class NoProtection(InterDomainProtection):
    """Takes no spare. A cut of a trunk takes its lightpaths down."""

    protects = False

    def protect(self, attempt: SetupAttempt) -> None:
        return
