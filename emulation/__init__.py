"""Networks to try the controllers on: the Mininet testbed and the simulator."""
