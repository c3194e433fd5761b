"""All that passes between the parent and a domain, and nothing else.

messages.py  the messages, and the words that they use
calls.py     the calls that carry them: the interface of a domain, as the parent sees it
clients.py   how hosts and ports are found and named, in a network that is discovered
requests.py  a client's request, which either of them may be given
"""
