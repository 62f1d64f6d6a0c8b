"""Networks held by other Python libraries, as objects or in their own files."""
