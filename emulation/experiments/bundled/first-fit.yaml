# Doherty et al. (arXiv 2502.12804): first fit on the five shortest routes of NSFNET, with no
# conversion. The network is one domain, so it has no borders. The lightest load blocks so seldom
# that it takes the most requests.
version: 1
name: First fit on NSFNET
networks:
  - {network: nsfnet, wavelengths: 40, load: 180, requests: 400000}
  - {network: nsfnet, wavelengths: 40, loads: [210, 240], requests: 50000}
  - {network: nsfnet, wavelengths: 80, grid: flex, guard: 0, gbps: 25-50, load: 120, requests: 50000}
scheme: none
conversion: borders
metric: km
k: 5
warm-up: 3000
seeds: 10
x: load
plots: [blocking]
