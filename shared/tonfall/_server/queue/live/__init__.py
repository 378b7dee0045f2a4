"""How a stream's sound and words pass between the gateway and the workers."""
