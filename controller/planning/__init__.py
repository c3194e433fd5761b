"""Plans: the hierarchy wired together in memory, and the view put together from its domains."""
