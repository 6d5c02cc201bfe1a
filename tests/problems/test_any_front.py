"""Saving, loading and showing the front of a problem that is not ours."""

from pathlib import Path

import numpy as np
import pytest
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.mixed import MixedVariableGA
from pymoo.core.problem import ElementwiseProblem
from pymoo.core.result import Result
from pymoo.core.variable import Binary, Choice, Integer, Real
from pymoo.optimize import minimize
from pymoo.problems import get_problem

from pymoo_pad import PAD, load_front, plots, save_front
from tests.problems.test_black_boxes import Recording

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
STORED = Path(__file__).parents[1] / "stored" / "variables.csv"
BOXES = ["=card", "Öl, fein", 7, None]
PARCEL = {
    "size": Real(bounds=(-1, 1)),
    "layers": Integer(bounds=(1, 9)),
    "taped": Binary(),
    "box": Choice(options=BOXES),
}


def parcel(x):
    total = x["size"] + x["layers"] + x["taped"] + BOXES.index(x["box"])
    return [total, -total]


@pytest.fixture
def parcels():
    return minimize(Recording(parcel, vars=PARCEL), PAD(20), ("n_gen", 2), seed=1)


@pytest.mark.parametrize(
    ("problem", "algorithm"),
    [
        (get_problem("zdt1"), NSGA2(pop_size=10)),
        (Recording(n_var=9, xl=0, xu=1, vtype=bool), PAD(10)),
        (Recording(n_var=9, xl=-3, xu=3, vtype=int), PAD(10)),
    ],
)
def test_arrays_come_back_as_they_were(tmp_path, problem, algorithm):
    result = minimize(problem, algorithm, ("n_gen", 3), seed=1)
    save_front(tmp_path / "front.csv", result)
    X = load_front(tmp_path / "front.csv", problem)
    assert (X.dtype, X.tolist()) == (result.X.dtype, result.X.tolist())
    assert (tmp_path / "front.csv").read_text().startswith("f1,f2,x1,x2,")


def test_variables_go_by_name_and_start_another_run(tmp_path, parcels):
    path = tmp_path / "front.csv"
    save_front(path, parcels)
    text = path.read_text("utf-8-sig")
    assert text.startswith("f1,f2,size,layers,taped,box,directions\n")
    assert ",'=card," in text
    reordered = Recording(parcel, vars=dict(reversed(PARCEL.items())))
    X = load_front(path, reordered)
    assert X.tolist() == parcels.X.tolist()
    assert len(minimize(reordered, PAD(1, sampling=X), ("n_gen", 1)).F) == len(X)


def test_one_objective(tmp_path):
    class Single(ElementwiseProblem):
        def _evaluate(self, x, out, *args, **kwargs):
            out["F"] = x["size"] + x["layers"]

    problem = Single(vars={name: PARCEL[name] for name in ("size", "layers")})
    result = minimize(problem, MixedVariableGA(pop_size=10), ("n_gen", 2), seed=1)
    save_front(tmp_path / "best.csv", result)
    assert load_front(tmp_path / "best.csv", problem).tolist() == [result.X]


def test_texts_that_look_like_numbers_stay_texts(tmp_path):
    result = Result()
    result.problem, result.F = Recording(n_var=1), np.zeros((4, 2))
    result.X = np.array([["0011"], ["-5"], ["'7"], ["true"]], object)
    save_front(tmp_path / "front.csv", result)
    assert load_front(tmp_path / "front.csv", result.problem).tolist() == result.X.tolist()


def test_a_title_and_notes_may_be_added(write):
    lines = STORED.read_text("utf-8-sig").replace("directions", "Directions").splitlines()
    path = write("front.csv", "Our parcels\n" + "".join(f"{line}, a note,\n" for line in lines))
    problem = Recording(parcel, vars=PARCEL)
    assert load_front(path, problem).tolist() == load_front(STORED, problem).tolist()


def test_the_stored_file_opens():
    first = load_front(STORED, Recording(parcel, vars=PARCEL))[0]
    assert first == {"size": -0.5, "layers": 1, "taped": False, "box": "=card"}


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('fein",min min\n', 'fein",min', "line 3: the row is not whole"),
        ("'=card", "wood", "line 2: 'wood' is no value of 'box'"),
        (",layers,", ",floors,", "it has the variables"),
    ],
)
def test_a_damaged_file_is_refused(write, old, new, message):
    path = write("front.csv", STORED.read_text("utf-8-sig").replace(old, new))
    with pytest.raises(ValueError, match=message):
        load_front(path, Recording(parcel, vars=PARCEL))


def test_the_page_names_the_variables(parcels):
    html = plots.report(parcels).html
    assert '"layers"' in html
    assert '"taped"' in html


def test_an_infeasible_result_is_not_saved_in_silence(tmp_path):
    problem = Recording(n_var=4, xl=0, xu=1, vtype=bool)
    result = minimize(problem, PAD(), ("n_gen", 1), seed=1)
    result.CV = np.ones((len(result.F), 1))
    with pytest.warns(UserWarning, match="breaks the problem's constraints"):
        save_front(tmp_path / "front.csv", result)
