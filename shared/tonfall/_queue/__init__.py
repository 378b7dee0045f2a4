"""The Redis Streams queue: `layout` is what is stored, `intake` the gateway's end, `worker` a stage's."""
