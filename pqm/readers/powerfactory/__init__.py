"""PowerFactory's DGS exports."""
