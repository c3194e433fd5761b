"""The limits of a controller's HTTP server. docs/services.md lists them for users."""

OPERATOR_BODY_BYTES = 1 << 20
#: The parent's largest message, a resync, lists the key of every order that a domain holds.
PEER_BODY_BYTES = 32 << 20
#: Requests a second, for each token.
OPERATOR_RATE = 500
PEER_RATE = 2000
#: How many connections are served at the same time.
CONNECTIONS = 512
#: A connection that is silent for this long is closed.
IDLE_SECONDS = 120
