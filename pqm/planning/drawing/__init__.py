"""A plan as a picture, or as a page with a map."""
