"""A plan's rules, explained and checked."""
