"""The result of a run."""

from functools import cached_property

from pymoo.core.population import Population
from pymoo.core.result import Result

from pymoo_pad._search.storage import population_of


class FrontResult(Result):
    """pymoo's result, whose `opt` and `pop` are both the front.

    A large population is slow to build. So unless `opt` has been set, it is built from X, F, G and
    H when it is first read.
    """

    def __init__(self) -> None:
        super().__init__()
        del self.opt, self.pop  # pymoo sets them to None, which would hide the properties.

    @cached_property
    def opt(self) -> Population | None:
        if self.X is None:
            return None
        return population_of(self.X, self.F, self.G, self.H)

    @cached_property
    def pop(self) -> Population | None:
        return self.opt
