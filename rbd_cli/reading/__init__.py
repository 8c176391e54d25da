"""From text to the model: YAML with positions, quantities and units, tables and series."""
