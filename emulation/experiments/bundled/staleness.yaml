# What stale abstract state costs. A period is in mean holding times.
version: 1
name: The cost of stale state
network: europe-regions
wavelengths: 16
scheme: none
load: 110
updates: [change, "threshold:0.3", "threshold:1", "period:0.1", "period:1", "period:10"]
requests: 5000
seeds: 5
x: updates
plots: [blocking, path_hops, offers, messages]
