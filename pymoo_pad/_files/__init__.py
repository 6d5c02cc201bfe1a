"""Reading instances, and reading and writing fronts and checkpoints."""
