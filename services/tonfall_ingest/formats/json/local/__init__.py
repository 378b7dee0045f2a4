"""The JSON of recognisers that users run themselves."""
