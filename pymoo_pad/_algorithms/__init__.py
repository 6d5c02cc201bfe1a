"""The pymoo algorithms."""
