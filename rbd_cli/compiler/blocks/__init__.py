"""What each kind of block does with the outputs of its members."""
