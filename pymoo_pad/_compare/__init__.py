"""Comparing algorithms: runs, indicators, tests and reports.

`study.py` leads through it. Each run is done by `run.py` on one of the `backends.py`, and is saved
under the `digest.py` of its settings. `scores.py` measures the runs, and `report.py` writes the
tables and figures.
"""
