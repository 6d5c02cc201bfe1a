"""The columns of `verbose=True`. pymoo's own columns compute indicators that are too slow here."""

import time
from typing import Any

from pymoo.util.display.column import Column
from pymoo.util.display.output import Output

from pymoo_pad._search.search import search_of

#: The most objectives that get a column.
_MOST_OBJECTIVES = 4


class FrontOutput(Output):
    """Shows evaluations, seconds, the front's size, its new solutions and each objective's best."""

    def __init__(self) -> None:
        super().__init__()
        self.n_eval.width = 11
        #: The columns that follow pymoo's `n_gen` and `n_eval`.
        self.own: list[Column] = []

    def initialize(self, algorithm: Any) -> None:
        n_shown = min(algorithm.problem.n_obj, _MOST_OBJECTIVES)
        self.own = [Column(name, width=9) for name in ("seconds", "n_nds", "n_new")]
        self.own += [Column(f"min f{j + 1}", width=14) for j in range(n_shown)]
        self.columns += self.own

    def update(self, algorithm: Any) -> None:
        super().update(algorithm)
        search = search_of(algorithm)
        F = search.objectives()
        best = [f"{value:.8g}" for value in F.min(axis=0)] if len(F) else []
        seconds = f"{time.time() - algorithm.start_time:.2f}"
        values = [seconds, len(F), search.progress.n_new, *best]
        # An empty front has fewer values than columns, and many objectives have more.
        for column, value in zip(self.own, values, strict=False):
            column.set(value)
