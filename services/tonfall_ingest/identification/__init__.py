"""Finding the language: `model` says what words show, and `choice` weighs that against claims and context."""
