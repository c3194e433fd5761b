# Guo et al.: 4 domains, 4 wavelengths, incremental traffic. Their network cannot be recovered, so
# here are a real one and a generated one. `gateways: random` is the paper's rule.
version: 1
name: MHCP against MSP
networks: [us-regions, "generated:nodes=10/links=18/domains=4/trunks=8"]
wavelengths: 4
schemes:
  - {scheme: mhcp, gateways: [random, best]}
  - {scheme: mhcp, reserve: exact}
  - msp
requests: [5, 10, 20, 40, 80]
seeds: 20
plots: [redundancy, blocking]
