"""The model of an optical network: nodes, links, paths, channels, failures and power."""
