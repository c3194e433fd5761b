"""Reads and writes users' files: networks, demands and traffic, in HALO's format and others."""
