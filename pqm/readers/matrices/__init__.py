"""Connectivity and admittance matrices, from tables and from MATLAB."""
