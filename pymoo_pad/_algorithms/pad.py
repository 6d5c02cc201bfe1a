"""Pareto Adaptive Decomposition (Cornu, Cazenave and Vanderpooten)."""

from typing import Any

from pymoo.core.termination import Termination

from pymoo_pad._algorithms import methods
from pymoo_pad._algorithms.base import FrontAlgorithm
from pymoo_pad._algorithms.termination import Plateau
from pymoo_pad._base.checks import fraction, whole_or_none
from pymoo_pad._problems.user_domain import Domain


class PAD(FrontAlgorithm):
    """Pareto Adaptive Decomposition, a pymoo algorithm for combinatorial problems.

    The first generation splits the problem into weighted sums, its sub-problems, and solves them.
    Each later one searches some of them again under perturbed costs, and runs Pareto local search
    from what is new. Without a termination, the run ends when the front stops growing.

    Args:
        pop_size: On a black box, the size of the first batch of evaluations. The default is 100.
        n_subproblems: The most sub-problems, at least 2. More give a closer convex hull, but each
            gets less of a time limit. By default their number follows the problem's size, up
            to 257.
        depth: The most rounds of Pareto local search in a generation, at least 1. The default
            is 20.
        perturbation: The size p of a sub-problem's perturbation, from 0 to below 1. The cost of
            each element, such as an edge, is multiplied by a factor between 1 - p and 1 + p.
            Raising it leads further from the supported solutions. The default depends on the
            problem.
        max_solutions: The most solutions to keep, at least 2. A larger front is thinned to its
            ends and an even cover, with a warning. The default is as many as fit in 1 GiB.
        n_jobs: The number of threads, or -1 for one a core. The default is 1. Without a time
            limit, it does not change the result.
        sampling: Solutions to start from, as an array with one a row, a population, a result or
            a pymoo `Sampling`. By default there are none.
        domain: The search moves for a problem of your own. By default, this package's problems
            get their compiled search, and any other is searched as a black box.
        encoding: What a black box's solutions are: "permutation", "binary", "integer", or "custom"
            to use only your own operators. By default it is read from the problem. The first three
            allow PAD's moves beside operators that you wrote. If it is
            given, one of this package's problems is searched as a black box too.
        **kwargs: Arguments of pymoo's `Algorithm`, such as `termination` and `callback`. A black
            box also takes those of `NSGA2`: `crossover`, `mutation`, `mating`, `repair`,
            `eliminate_duplicates` and `n_offsprings` (each later batch, `pop_size` by default).

    Raises:
        ValueError: If an argument is outside its range.
        TypeError: If an argument is unknown, or an operator or the domain is of the wrong kind.
    """

    def __init__(
        self,
        pop_size: int | None = None,
        *,
        n_subproblems: int | None = None,
        depth: int | None = None,
        perturbation: float | None = None,
        max_solutions: int | None = None,
        n_jobs: int = 1,
        sampling: Any = None,
        domain: Domain | None = None,
        encoding: str | None = None,
        **kwargs: Any,
    ) -> None:
        # The checked arguments of the method, which `paper` composes another method from.
        self._settings = (
            whole_or_none("n_subproblems", n_subproblems, 2),
            whole_or_none("depth", depth, 1),
            None if perturbation is None else fraction("perturbation", perturbation),
        )
        super().__init__(
            methods.default_pad(*self._settings),
            max_solutions=max_solutions,
            n_jobs=n_jobs,
            sampling=sampling,
            domain=domain,
            encoding=encoding,
            pop_size=pop_size,
            **kwargs,
        )

    def _default_termination(self) -> Termination:
        return Plateau()

    @classmethod
    def paper(cls, **kwargs: Any) -> "PAD":
        """Make PAD as it was published, with the paper's components in place of ours.

        Args:
            **kwargs: The arguments of `PAD`. Three defaults differ: `n_subproblems` is the number
                of variables, up to 600, `depth` is 10, and `perturbation` is 0.05.

        Returns:
            The algorithm.

        Raises:
            ValueError: If an argument is outside its range.
            TypeError: If an argument is unknown, or an operator or the domain is of the wrong kind.
        """
        algorithm = cls(**kwargs)
        algorithm._method = methods.published_pad(*algorithm._settings)
        return algorithm
