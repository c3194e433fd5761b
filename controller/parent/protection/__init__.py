"""The ways to protect the links between domains, a file for each."""
