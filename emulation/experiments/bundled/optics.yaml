# What continuity and reach cost each protection scheme. At this load the protected schemes block a
# little. The reach is over three times the longest link, and leaves nearly every demand a backup.
version: 1
name: Protection under continuity and reach
networks:
  - us-regions
  - {network: us-regions, conversion: borders, reach: [null, 4000]}
wavelengths: 16
schemes: [none, mhcp, pcycle, nepc, ldccl, spavt, ssp, spp, msp, dedicated]
load: 50
requests: 1500
seeds: 5
plots: [blocking, redundancy, regenerators]
