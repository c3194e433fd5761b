"""A testbed with its parent and domains, as the operator runs it from one folder."""
