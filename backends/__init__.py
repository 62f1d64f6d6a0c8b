"""The contestants: the in-house searches, and in `outside` an adapter for each outside solver."""
