"""A deployment: a parent, its domains' controllers and a web page, run from one folder.

`lifecycle` starts one with a testbed of its own, `attaching` starts one for the user's switches,
and a user may start one by hand. `Operator` acts on any of them, through the controllers' APIs.
The command line, the web page and `halo_sdn.Lab` are all built on that.
"""
