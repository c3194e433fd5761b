"""OpenFlow rules as plain data, with no connection to a switch.

cross_connects   what a domain's nodes must do with light
compiler         cross-connects -> flows, groups and meters (see also model, numbering, meters)
clients          whom a lightpath serves; selectors has the matches that pick their frames
control          the flows that bring frames to the controller
rulebook         a domain's desired rules, kept up to date as lightpaths come and go
diff             installed rules -> desired rules, in an order that is safe for traffic
syntax, dump     rules to and from the text of `ovs-ofctl`
pipeline         one frame through one switch
tracer           one frame through the network
verifier         every client's frames, under every failure
"""
