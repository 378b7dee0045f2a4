"""From the parser's trees to one tree for each utterance."""
