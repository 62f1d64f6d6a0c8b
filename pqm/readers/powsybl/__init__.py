"""CGMES, UCTE and XIIDM, through pypowsybl."""
