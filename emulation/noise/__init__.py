"""Finds each link's generalised signal-to-noise ratio (GSNR) by calling GNPy.

`links.with_gsnr` is the way in. `equipment` loads GNPy's library of fibres and amplifiers,
`topology` reads a file that is GNPy's own, and `propagation` has GNPy design and measure the links.
`documents` parses its JSON. GNPy is optional, so it is imported only within functions, and `calls`
guards those.
"""
