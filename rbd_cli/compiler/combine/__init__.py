"""The ways to combine independent inputs, from the quickest to the most general."""
