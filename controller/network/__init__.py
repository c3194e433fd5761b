"""The network model, its readers, and its division into domains."""
