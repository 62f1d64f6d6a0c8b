"""From all the optima to one plan."""
