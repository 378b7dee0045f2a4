"""Live streams: what the gateway, the command line and the stages' listeners have in common."""
