"""What adapters of 0/1 solvers share: the recorded program, the no-good loop and exact costs."""
