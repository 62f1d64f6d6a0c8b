"""Every optimal placement of power-quality monitors, proven. Only the names in `__all__` are public."""
