"""A plan as a picture, or as a page with a map."""

PICTURE_SUFFIXES = (".png", ".svg")
