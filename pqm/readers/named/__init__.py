"""Networks that have a name instead of a path, and the data of the built-in ones."""
