"""Planning: the parent and the domains wired together in memory, and the plan that results.

No controller knows a whole lightpath, as each domain keeps its inside to itself. A `Plan` is the
operator's view: it joins the domains' cross-connects into whole lightpaths, detours and circuits.
"""
