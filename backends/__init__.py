"""The contestants: the in-house searches and one adapter for each outside solver."""
