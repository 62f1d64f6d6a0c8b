"""Linear programs and their prices: a block's optimal cost, and the columns that no wanted cover has."""
