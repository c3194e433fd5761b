"""A deployment: a testbed, its parent and domain controllers and its web page, run from one folder.

`lifecycle` starts and stops one, and `Operator` acts on one that is running. The command line, the
web page and `halo_sdn.Lab` are all built on those two.
"""
