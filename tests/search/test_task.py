"""A task runs a kernel only while the budget lasts."""

import numpy as np
import pytest

from pymoo_pad._archive.archive import Archive
from pymoo_pad._search.budget import Budget
from pymoo_pad._search.task import EngineTask


@pytest.mark.parametrize(
    ("is_spent", "at_least_once", "expected"),
    [(False, False, [0, 1, 2]), (True, False, []), (True, True, [0])],
)
def test_calls_end_with_the_rows_or_the_budget(is_spent, at_least_once, expected):
    budget = Budget(interrupted=is_spent)
    starts = []

    def kernel(sieve, out, start):
        starts.append(start)
        return start + 1

    task = EngineTask(Archive(2), budget, 0, screen=False)
    task.run_kernel(kernel, np.zeros((3, 4), np.int16), at_least_once=at_least_once)
    assert starts == expected
