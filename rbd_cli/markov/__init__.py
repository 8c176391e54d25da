"""Continuous-time Markov chains and their numerics. Knows nothing of plants."""
