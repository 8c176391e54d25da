"""Monte Carlo simulation, which several studies share."""
