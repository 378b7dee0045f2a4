"""`tonfall batch`: `manifest` lists the items, `processes` works them off, and `output` keeps the results.

Exports go into a `folder`.
"""
