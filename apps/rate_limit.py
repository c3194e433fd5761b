"""A limit on how often something may happen: a leaky bucket."""

import time
from dataclasses import dataclass
from math import inf

#: After a pause, this many seconds' worth is admitted at once.
BURST_SECONDS = 2


@dataclass(slots=True)
class RateLimit:
    """Admits `rate` events a second, and after a pause some seconds' worth at once."""

    rate: float
    #: How many it could still admit at `last_time`. The bucket starts full, as that time is at
    #: first infinitely long ago.
    allowance: float = 0
    last_time: float = -inf

    def admits(self) -> bool:
        """Count an event. Returns False if it is over the limit."""
        now = time.monotonic()
        refill = (now - self.last_time) * self.rate
        self.allowance = min(self.allowance + refill, BURST_SECONDS * self.rate)
        self.last_time = now
        if self.allowance < 1:
            return False
        self.allowance -= 1
        return True
