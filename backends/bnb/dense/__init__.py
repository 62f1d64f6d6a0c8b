"""Searching small dense blocks, thousands of nodes at a time and with no LP."""
