"""Searches for protection cycles: plain functions on a graph."""
