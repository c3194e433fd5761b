"""Topologies and rules in the formats of other tools."""
