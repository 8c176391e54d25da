"""Field records, from which rates are fitted: a log of outages, or a table of lifetimes."""
