"""Grooming within a domain: circuits, as a layer on its lightpaths.

circuits.py   reserves, commits and releases circuits, and the carriers beneath them
carriers.py   counts what the carriers hold, and the equipment that they need
routing.py    what each choice costs a circuit, under `green` and `mdg`
auxiliary.py  the search for the cheapest choices
"""
