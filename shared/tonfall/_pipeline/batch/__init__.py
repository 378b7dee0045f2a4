"""`tonfall batch`: `manifest` lists the items, `lanes` works them off, and `output` keeps the results.

Exports go into a `folder`.
"""
