"""Unification grammars and lexicons: their notation, and the compiled form that the parser uses."""
