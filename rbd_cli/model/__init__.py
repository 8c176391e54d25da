"""What a plant is: frozen data, in hours and in the plant's capacity unit."""
