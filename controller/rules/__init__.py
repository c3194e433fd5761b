"""OpenFlow rules as plain data: compiled, compared, traced and verified."""
