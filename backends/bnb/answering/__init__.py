"""Answering each kind of question, by one or more passes of the search."""
