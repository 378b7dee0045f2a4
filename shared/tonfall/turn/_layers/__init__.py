"""The Turn's layers, one module for each stage's share."""
