"""Making a backend of a search that is not installed: a Python object, a Python file or a program."""
