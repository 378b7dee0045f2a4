"""The WebSocket for live sound."""
