"""The multi-objective assignment problem and its compiled search."""
