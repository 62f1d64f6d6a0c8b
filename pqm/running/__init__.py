"""Running backends: one in this process, one in another, or several to compare."""
