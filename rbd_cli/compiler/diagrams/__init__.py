"""Decision diagrams. Knows nothing of plants."""
