"""What a backend sees: its protocols, the settings, the search that it reports to, and the result."""
