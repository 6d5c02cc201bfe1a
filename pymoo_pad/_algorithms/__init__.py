"""The pymoo algorithms. methods.py composes each of them, and base.py runs it as pymoo expects."""
