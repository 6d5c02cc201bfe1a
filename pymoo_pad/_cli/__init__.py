"""The `pymoo-pad` command."""
