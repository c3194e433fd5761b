"""The web page: a live map of a testbed, or the same view of a plan saved in one HTML file.

Both draw a *scene*, the plan as JSON (`scene.py`), with the scripts in `static/`, of which
`main.js` is the first. The live page fetches the scene from `api.py`; `saved.py` embeds it.
"""
