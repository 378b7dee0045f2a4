"""A translation as SSML or as speech."""
