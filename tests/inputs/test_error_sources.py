"""An error in costs or labels carries the source that is at fault, and its class tells its kind."""

import numpy as np
import pandas as pd
import pytest

from pymoo_pad import MultiObjectiveAssignment, MultiObjectiveKnapsack, MultiObjectiveTSP
from pymoo_pad._base.errors import InputError, TooFewObjectivesError

ONES = np.ones((3, 3))


def named(names):
    return pd.DataFrame(ONES, list(names), list(names))


@pytest.mark.parametrize(
    "second",
    [np.ones((3, 4)), np.ones((4, 4)), ONES * np.nan, ONES * -np.inf, ONES * 1e305, named("abd")],
    ids=["not square", "other size", "NaN", "-inf", "too large", "other names"],
)
def test_the_faulty_matrix_is_the_source(second):
    with pytest.raises(InputError) as caught:
        MultiObjectiveTSP([named("abc"), second])
    assert caught.value.source == "matrix 1"


def test_a_table_of_items_is_the_source(tmp_path):
    path = tmp_path / "items.csv"
    path.write_text("name,value,weight\ntent,9,3\nstove,1,2\n")
    with pytest.raises(InputError, match="two columns of profits") as caught:
        MultiObjectiveKnapsack.from_files(path, capacity=4)
    assert caught.value.source == str(path)


def test_one_matrix_is_too_few_objectives(tmp_path):
    with pytest.raises(TooFewObjectivesError):
        MultiObjectiveTSP([ONES])
    np.save(tmp_path / "costs.npy", ONES)
    with pytest.raises(TooFewObjectivesError):
        MultiObjectiveAssignment.from_files(tmp_path / "costs.npy")
