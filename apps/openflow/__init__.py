"""The southbound side of a domain's controller: a Ryu app that installs the desired rules.

Start with `switches.py`, the interface that the rest of the controller uses. Below it,
`installer.py` sends each switch the difference between its desired and its installed rules,
`app.py` handles Ryu's events, and `encode.py` and `decode.py` translate between HALO's rules and
OpenFlow 1.3. `neighbours.py` and `tag_probe.py` send frames to learn what the fibres lead to, and
what the switches can really do. `user_apps.py` runs the user's own Ryu apps beside this one.
"""
