"""A domain that is told nothing of its network, and finds it: the controller of `halo attach`.

found.py     the switches and fibres that have been found, as a topology and a wiring
finder.py    keeps that up to date, from the switches that call and the LLDP that they hear
rivals.py    notices a switch that also calls another domain's controller
described.py the lengths and wavelengths that `--network` gives to fibres
hosts.py     where each host is, and whether it is still there
frames.py    the Ethernet and ARP frames of hosts
traffic.py   what is done with a frame that no lightpath takes: ARP, and set-up on demand
searching.py looks for a host here and in other domains at once
storms.py    keeps one port from flooding the controller

`services/discovering_domain.py` joins these to the domain's logic.
"""
