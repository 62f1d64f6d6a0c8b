"""Judging results in integers, against the model and against one another."""
