"""The multi-objective knapsack problem and its compiled search."""
