"""Modular decomposition of the diagram."""
