"""The parent controller. It knows the abstract topology alone, and never imports a domain.

    parent.py            `Parent`: what its clients and its process may ask
    virtual_topology.py  its map, put together from what the domains show
    children.py          its calls to the domains

One request goes through these in turn:

    route_search.py      asks for costs, and has routing.py or policies.py pick a loose route
    setup.py             tries that route: an attempt.py gathers its orders
    protection/          adds spare for the trunks, in one of several ways
    transaction.py       has the domains reserve, and then commit or undo
    crankback.py         tries another route after a refusal
    diagnosis.py         says why, if no route will do
    lightpaths.py        keeps and stores the outcome, as one of records.py

And beside them:

    resources.py         the trunks' channels, and the global cycles of global_rings.py
    repacking.py         gives up rings that are no longer needed
    resync.py            puts a domain right after a crash or a lost message
    restoration.py       finds new paths for lightpaths that are down
    growth.py            carries all this over to a network that has changed
    circuits.py          grooming, as a layer on the lightpaths
"""
