"""Tied components: which share a continuous-time Markov chain (CTMC), and its solution."""
