"""How far a run has come, as the terminations and the display need to know it."""

from pymoo_pad._archive.archive import Archive


class Progress:
    """Counts generations and the solutions that are new in each."""

    def __init__(self) -> None:
        #: The number of generations whose search is over.
        self.generation = 0
        #: How many solutions of the front came in the last generation, plus its approaches.
        self.n_new = 0
        #: Whether nothing is left to search, which ends the run.
        self.is_finished = False
        self._n_approaches = 0
        self._first_new_serial = 0

    def count_generation(self) -> None:
        self.generation += 1

    def resume_at(self, generation: int) -> None:
        """Go on counting from the generations of an earlier run."""
        self.generation = generation

    def set_finished(self, is_finished: bool) -> None:
        """Record whether nothing is left to search."""
        self.is_finished = is_finished

    def count_approach(self) -> None:
        """Record that the search came nearer to a first feasible solution.

        That counts as one new solution, so that the run does not look stalled.
        """
        self._n_approaches += 1

    def count_new(self, archive: Archive) -> None:
        """Set `n_new` from what has come since the last call."""
        is_new = archive.serials[archive.slots()] >= self._first_new_serial
        self.n_new = int(is_new.sum()) + self._n_approaches
        self._first_new_serial = archive.n_added
        self._n_approaches = 0
