"""Searches for p-cycles: plain functions on a graph, which know nothing of wavelengths in use.

    cycle         the `Cycle` class, and the detours that a cycle gives a link
    hamiltonian/  a cycle through every node, for the scheme `mhcp`
    cover         a few cycles that together protect every link, where one cycle cannot
    lfca          cycles that encircle a node, for `nepc`; `wdcs` and `enumeration` are baselines
    ldccl/        cycles that share no link, for `ldccl`
    optimal/      routes and cycles chosen together for known demands, for `pcycle`
    candidates    cycles to choose from when requests come one by one, for `pcycle`

Every search is bounded by a count of steps and seeds its own random numbers, so its result repeats
unless a time limit stops it.
"""
