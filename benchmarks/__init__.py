"""HALO's speed, as ratios to a floor or a peer in the same run. See docs/performance.md.

A floor does the same job with the least possible work, such as a bare app that sends ready-made
rules. A peer is another tool or scheme for the job. A ratio says more than a time, which varies
with the machine and its load.
"""
