"""Who holds which channel. Schemes choose paths; this package gives them channels.

spectrum.py          which wavelengths of each link are working, spare or free
shared_spare.py      backups, and which of them may share a spare channel
rings.py             whole copies of a p-cycle, held as spare
domain_resources.py  the three together for one domain, booked all or nothing

The parent uses the first three for the links between domains.
"""
