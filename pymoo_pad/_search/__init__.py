"""The parts of the search that know nothing of any one problem.

A `Search` (search.py) holds the state of a run. The phases of a `Method` (method.py, phases/)
decide what to do next, and have a problem's `Engine` (engine.py) do it in tasks (task.py).
"""
