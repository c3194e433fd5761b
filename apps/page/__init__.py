"""The web page: a live map of a testbed, or the same view of a plan in one file."""
