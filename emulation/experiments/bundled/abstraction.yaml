# What abstraction costs: the hierarchy against one controller that sees every link.
version: 1
name: The cost of abstraction
network: europe-regions
wavelengths: 16
schemes: [none, msp, mhcp]
flat: [false, true]
loads: [40, 70, 100]
requests: 2000
seeds: 5
plots: [blocking, redundancy, path_hops]
