"""Hamiltonian cycles. One protects a whole network, as every link is on it or straddles it."""

from .search import DEFAULT_STEPS, HamiltonianResult, hamiltonian_cycle

__all__ = ["DEFAULT_STEPS", "HamiltonianResult", "hamiltonian_cycle"]
