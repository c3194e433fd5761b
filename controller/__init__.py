"""Pure logic: no sockets, clocks, eventlet, Ryu or Mininet."""
