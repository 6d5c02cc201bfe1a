"""The pace of exploring, which Pareto local search measures and other phases go by."""

from pymoo_pad._search.budget import Budget

#: The guess at `found_per_visit` before the first round. It is high, to keep that round small.
_FIRST_FOUND_PER_VISIT = 100.0
#: The search hurries while the time left would not explore so many times the solutions that wait,
#: since exploring those yields more. Raising it makes the search hurry sooner.
_PATIENCE = 8
#: The search hurries only while more than one in so many archived solutions is unexplored.
#: Raising it makes a hurry last longer.
_HURRY_ABOVE_ONE_IN = 20


class Pace:
    """What a visit takes and yields, and whether time is too short for thorough ones."""

    def __init__(self) -> None:
        #: The seconds that a visit took when last measured, or 0 before that.
        self.seconds_per_visit = 0.0
        #: The solutions that a visit yielded in the last round.
        self.found_per_visit = _FIRST_FOUND_PER_VISIT
        #: Whether the time left is too short to explore all that waits.
        self.hurried = False

    @property
    def is_measured(self) -> bool:
        return self.seconds_per_visit != 0

    def seconds_for(self, n_visits: int) -> float:
        """About how long so many visits take. It is 0 until a round has been measured."""
        return n_visits * self.seconds_per_visit

    def record_round(self, *, n_visits: int, n_found: int, seconds: float, is_full: bool) -> None:
        """Learn from a round of visits.

        A round that had too few solutions to be full sets the time only if it is the first.
        """
        self.found_per_visit = n_found / n_visits
        if is_full or not self.is_measured:
            self.seconds_per_visit = seconds / n_visits

    def decide_hurry(self, budget: Budget, *, n_unexplored: int, n_archived: int) -> None:
        """Begin or end a hurry.

        A hurry lasts until little is left to explore, even if time is no longer short. Changing
        back and forth would be wasteful, since engines remember different moves at the two paces.
        """
        needed = self.seconds_for(_PATIENCE * n_unexplored)
        is_late = self.hurried or needed > budget.left_in_all()
        self.hurried = is_late and n_unexplored > n_archived / _HURRY_ABOVE_ONE_IN
