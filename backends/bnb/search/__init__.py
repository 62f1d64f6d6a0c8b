"""The search itself, which decides for each block what to try next."""
