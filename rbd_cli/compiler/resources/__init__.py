"""A variable resource as a few states."""
