"""From the word graph to the parser's input: rescored, cut into subgraphs, and with boundary symbols."""
