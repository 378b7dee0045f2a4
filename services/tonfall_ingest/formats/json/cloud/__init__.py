"""The JSON of hosted recognisers: whole results, and the messages of their streams."""
