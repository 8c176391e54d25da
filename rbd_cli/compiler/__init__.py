"""From the model to small independent chains, and the structure that combines them."""
