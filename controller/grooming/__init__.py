"""`green` and `mdg`: small circuits packed into lightpaths, with the power counted.

Sun, Hou and Guo, "A Novel Multi-domain Hybrid Grooming Algorithm for Green IP over WDM Network".
The paper's segments are called carriers here, as a segment is a zone's part of any working path.
"""
