"""The parent and the domains as processes: their configuration, their stores, and their HTTP APIs.

Start with `domain.py` or `parent.py`. Each wraps the pure logic of `halo_sdn.controller` in a
`ControllerService` (`serving.py`), which gives it a store, an event log and an HTTP server.
`discovering_domain.py` and `discovering_parent.py` extend the two for `halo attach`.
"""
