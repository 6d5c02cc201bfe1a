"""Users' costs: their tables, their conversion to whole numbers, and their weighted sums."""
