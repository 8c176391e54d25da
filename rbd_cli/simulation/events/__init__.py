"""Discrete-event simulation of tied components, at a cost per event that the plant's size does
not set: failures are drawn from alias tables, only what is failed is looked at, and only the
blocks above a change are evaluated.

`model` and `graph` turn a plant into `records`, and `runs` calls the `loops` on those. The loops
and all that they use are compiled by Numba where that is installed.
"""
