"""Testing a search on seeded models whose answers are known, and shrinking one on which it fails."""
