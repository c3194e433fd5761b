"""How much a caller may ask of a process. docs/services.md states these."""

#: Bytes. A peer's largest message names every key that a domain holds.
OPERATOR_BODY, PEER_BODY = 1 << 20, 32 << 20
#: Requests a second, for each token.
OPERATOR_RATE, PEER_RATE = 500, 2000
#: A caller that has been quiet may send this many seconds' worth at once.
BURST_SECONDS = 2
#: Connections that are served at once, and the seconds for which one may be silent.
CONNECTIONS, IDLE_SECONDS = 512, 120
