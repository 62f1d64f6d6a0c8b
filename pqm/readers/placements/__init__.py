"""Lists of placements, which `verify` is asked to judge."""
