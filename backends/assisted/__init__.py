"""`bnb-assisted`, the one in-house search that calls a MILP solver."""
