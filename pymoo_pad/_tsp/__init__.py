"""The multi-objective travelling salesman problem and its compiled search."""
