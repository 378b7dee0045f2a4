"""What the trainers learn from: corpora, TextGrids, and the synthetic turns that are made of them."""
