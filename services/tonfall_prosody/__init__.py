"""The prosody service."""
