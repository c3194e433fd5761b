"""The processes: a domain's Ryu app, the parent's service, and the command line."""
