"""Grooming within a domain: circuits, as a layer on its lightpaths."""
