"""Grids of simulations from one small file, comparisons of schemes, and the papers re-run."""
