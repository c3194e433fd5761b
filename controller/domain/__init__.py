"""A domain's controller. It knows its own part of the network, and never imports the parent.

domain.py       `Domain`: what the parent, the domain's own clients and its process may ask
topology.py     the nodes and links that it is given
abstraction.py  what it shows of them to the parent
zoning.py       which of them are gates and trunks, and the names that they get
validation.py   checks on orders that came over HTTP
reservation.py  all orders of a request or none, and the reason for a refusal
client_conflicts.py  that no two lightpaths ask for the same frames of a client
admission.py    from one order to channels, by way of the scheme
lightpaths.py   the table of all that it has reserved or committed
records.py      the rows of that table, which are also what it stores
stitching.py    from those rows to cross-connects
restoration.py  which lightpaths are down, and new paths for them
growth.py       all of that, carried over to a topology with more switches or fibres
grooming/       circuits, as a layer on the lightpaths
view.py         all of the above, for the operator
"""
