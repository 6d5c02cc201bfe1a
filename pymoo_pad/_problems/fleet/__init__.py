"""Fleets: several vehicles, capacities, time windows, optional stops and pairs.

- `problem` is the public class. It checks its arguments with `matrices`, `objectives`, `stops`,
  `pairs`, `scaling` and `servable`, and `sources` gets those arguments from files.
- `plans` lays out the checked data and measures a plan. `encoding` converts plans to and from X,
  and `model` shows them to the rest of the package.
- `engine` is the search. `goal_setting` turns its weights into a `goal`, which PyVRP (`weighted`)
  or a walk (`walks`, with `ruins`, `insertion` and `editing`) then minimises. `tuning` holds the
  numbers that the engine and the goals go by.
"""
