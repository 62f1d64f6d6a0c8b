"""Telling what a file holds, and so which reader takes it."""
