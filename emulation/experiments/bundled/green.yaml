# Sun, Hou and Guo: 5 domains of 4 or 5 borders, 12 inter-domain and 75 other links, 4 wavelengths
# of 12 units, 5,000 one-unit Poisson requests. The network is generated to that size. The loads
# and the 10 nodes of a domain are our choice.
version: 1
name: Green grooming against MDG
network: "generated:nodes=10/links=15/domains=5/trunks=12"
wavelengths: 4
schemes:
  - {scheme: green, alpha: [0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9]}
  - mdg
loads: [100, 300]
requests: 5000
seeds: 3
plots: [power_ratio, watts, blocking]
