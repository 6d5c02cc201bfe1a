"""The methods that the paper builds on and compares with, made of the same parts as PAD."""

from typing import Any

from pymoo.core.termination import NoTermination, Termination

from pymoo_pad._algorithms import methods
from pymoo_pad._algorithms.base import FrontAlgorithm
from pymoo_pad._base.checks import whole_number, whole_or_none


class MOMAD(FrontAlgorithm):
    """The memetic algorithm based on decomposition (Ke, Zhang and Battiti, 2014).

    The first generation solves every sub-problem. Each later one is a Pareto local search,
    followed by a kick and a descent from every sub-problem's incumbent.

    Args:
        n_subproblems: The most sub-problems, at least 2. The default is the number of variables,
            up to 600.
        depth: The most levels of Pareto local search in a generation, at least 1. The default
            is 10.
        **kwargs: `max_solutions`, `n_jobs`, `sampling`, `domain`, `encoding` and pymoo's
            arguments, as for `PAD`.

    Raises:
        ValueError: If an argument is outside its range.
        TypeError: If an argument is unknown, or an operator or the domain is of the wrong kind.
    """

    def __init__(self, *, n_subproblems: int | None = None, depth: int = 10, **kwargs: Any) -> None:
        method = methods.momad(
            n_subproblems=whole_or_none("n_subproblems", n_subproblems, 2),
            depth=whole_or_none("depth", depth, 1),
        )
        super().__init__(method, **kwargs)


class PLS(FrontAlgorithm):
    """Pareto local search (Angel, Bampis and Gourvès, 2004).

    The first generation solves each objective alone. Each later one is a level: it explores the
    solutions that are unexplored when it begins. The run ends by itself when none is left.

    Args:
        **kwargs: `max_solutions`, `n_jobs`, `sampling`, `domain`, `encoding` and pymoo's
            arguments, as for `PAD`.

    Raises:
        ValueError: If an argument is outside its range.
        TypeError: If an argument is unknown, or an operator or the domain is of the wrong kind.
    """

    _compose = staticmethod(methods.pareto_local_search)

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(self._compose(), **kwargs)

    def _default_termination(self) -> Termination:
        return NoTermination()


class TwoPhasePLS(PLS):
    """Two-phase Pareto local search (Lust and Teghem, 2010).

    The first generation looks for the supported solutions: by the dichotomic scheme with two
    objectives, and by a lattice of weights with more. Each later one is a level of Pareto local
    search. The run ends by itself when nothing is left to explore.

    Args:
        **kwargs: `max_solutions`, `n_jobs`, `sampling`, `domain`, `encoding` and pymoo's
            arguments, as for `PAD`.

    Raises:
        ValueError: If an argument is outside its range.
        TypeError: If an argument is unknown, or an operator or the domain is of the wrong kind.
    """

    _compose = staticmethod(methods.two_phase_pls)


class IteratedPLS(FrontAlgorithm):
    """Iterated Pareto local search (Drugan and Thierens, 2010).

    It goes as `PLS` does. Whenever nothing is left to explore, it kicks random solutions of the
    front, descends from each under the front's slope there, and goes on from what is new.

    Args:
        n_kicks: The number of solutions to kick each time, at least 1. The default is 100.
        **kwargs: `max_solutions`, `n_jobs`, `sampling`, `domain`, `encoding` and pymoo's
            arguments, as for `PAD`.

    Raises:
        ValueError: If an argument is outside its range.
        TypeError: If an argument is unknown, or an operator or the domain is of the wrong kind.
    """

    def __init__(self, *, n_kicks: int = 100, **kwargs: Any) -> None:
        method = methods.iterated_pls(n_kicks=whole_number("n_kicks", n_kicks, 1))
        super().__init__(method, **kwargs)
