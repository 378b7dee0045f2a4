"""Deep transfer: the rules, the lexicon, and rewriting a tree with them."""
