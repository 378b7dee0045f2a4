"""The languages that all stages know. Ingest and prosody take any for which they find data."""

LANGUAGES = ("de", "en")
