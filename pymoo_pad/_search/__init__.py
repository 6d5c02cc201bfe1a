"""The parts of the search that know nothing of any one problem."""
