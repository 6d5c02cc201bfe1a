"""Comparing algorithms: runs, indicators, tests and reports."""
