"""The Redis Streams queue.

`layout` is what is stored, `steps` how it changes, `client` the gateway's end, and `worker` a stage's.
`lanes` tells the long turns from the short, and `pieces` keeps large values.
"""
