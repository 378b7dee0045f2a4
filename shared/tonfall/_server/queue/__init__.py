"""The Redis Streams queue.

`layout` is what is stored, `steps` how it changes, `intake` the gateway's end, and `worker` a stage's.
"""
