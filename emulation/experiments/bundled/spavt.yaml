# Wang, Guo et al.: 100 wavelengths, incremental traffic. These generated networks have the sizes
# of their US network and of their ARPANET.
version: 1
name: SPAVT against SPP and SSP
networks: ["generated:nodes=15/links=27", "generated:nodes=20/links=31"]
wavelengths: 100
schemes: [spavt, spp, ssp]
max-switch-us: [4500, 7000]
requests: [100, 200, 400, 800]
seeds: 5
plots: [blocking, dijkstra_runs]
