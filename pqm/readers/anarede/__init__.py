"""ANAREDE's .pwf files."""
