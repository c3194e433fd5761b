"""Explain a switch's rules, and check them against a plan: `halo flows` and `halo verify`."""
