"""The protection schemes: each chooses working paths and their protection within one domain.

base.py       `Scheme`, which a plug-in subclasses too, and the scheme `none`
path_finder.py   its searches for paths that can be lit; fixed_routes.py has those of `--metric`
optics.py     from the options of real light to the limits that those searches keep
registry.py   the schemes by name; plugin_checks.py checks a plug-in's answers
mhcp.py, ldccl.py, pcycle.py, nepc.py     protection by cycles
bounded.py, path.py, ssp.py, spavt.py     protection by backup paths, within a switching time
without_rings.py   what the cycle schemes fall back on where fibres have very few wavelengths
green.py      the cost function of the green grooming scheme

Protecting the links between domains is the parent's job: see parent/protection/.
"""
