"""The problem as data: a network, and the covering model that every backend solves."""
