"""The `halo` command line. `main` lists the commands, and each other module holds a few of them.

A command imports the planner, the testbed and other heavy modules inside its function, so that
`halo --help` answers at once. Its docstring is its help, and the first sentence is its summary.
"""
