"""Tonfall as a caller: the gateway's client, and partners' services."""
