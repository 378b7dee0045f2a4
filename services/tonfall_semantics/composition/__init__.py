"""From an utterance's tree to its referents and conditions."""
