"""`bnb-classic`, the paper's own branch and bound."""
