"""What any backend may use. It holds no search."""
