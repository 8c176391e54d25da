"""The probability of a fault tree that has no decision diagram, by importance sampling.

`states` puts many states through the gates at once, `laws` draws them, and `sampler` fits those
laws to the tree and sums the likelihood ratios.
"""
