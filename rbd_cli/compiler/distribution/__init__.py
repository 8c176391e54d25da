"""The distribution of an output: its levels, their probabilities and their frequencies."""
