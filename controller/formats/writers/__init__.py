"""Writes networks in HALO's own format, and topologies in the formats that `registry` lists."""
