"""Who holds which channel. Schemes choose paths; this package gives them channels.

spectrum.py          which wavelengths of each link are working, spare or free
assignment.py        first fit and its rivals: which of them a working signal takes
shared_spare.py      backups, and which of them may share a spare channel
rings.py             whole copies of a p-cycle, held as spare
domain_resources.py  all of that for one domain, booked all or nothing

The parent uses all but the last for the links between domains.
"""
