"""The trained model of units and dialogue acts, and the probabilities of acts that follow from it."""
