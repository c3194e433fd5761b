# Routing by added watts, against hop counts and against the cost of Sun, Hou and Guo.
version: 1
name: Routing by watts
networks: [europe-regions, us-regions]
wavelengths: 4
schemes:
  - {scheme: green, objective: [watts, ratio]}
  - mdg
loads: [60, 250]
requests: 5000
seeds: 10
plots: [watts, blocking]
