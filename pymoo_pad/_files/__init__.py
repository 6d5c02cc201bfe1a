"""Reading instances, and reading and writing fronts and checkpoints.

An instance passes through these parts in turn:

- `formats` turns a file's bytes into rows of cells;
- `cells` holds them as a `Grid`, and tells numbers, units and headings apart;
- `tables` gives a grid's columns their roles, and reads matrices, places, items and pairs;
- `networks`, `stops`, `fleets`, `services` and `geo` read the other kinds of input;
- `costs` takes the objectives from the readings of all files.

`read.read_file` tells a file's format, and returns a `Reading` of it. On the way, each part of the
file gets an entry in its `account`. `stored` has the package's own files.
"""
