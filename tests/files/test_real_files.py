"""Cells, columns and formats as people save them."""

import json

import numpy as np
import pandas as pd
import pytest

from pymoo_pad import MultiObjectiveTSP
from tests.files.test_damage import COSTS, POINTS, TEXTS

read = MultiObjectiveTSP.from_files


def legs(cells, heading="cost"):
    """An edge list of three places. The first objective has these cells, the other 7, 8 and 9."""
    ab, ac, bc = cells
    return f'from,to,{heading},other\na,b,"{ab}",7\na,c,"{ac}",8\nb,c,"{bc}",9\n'


def upper(problem, j=0):
    """The costs of objective j above the diagonal, row by row."""
    return problem.matrix(j)[np.triu_indices(problem.n_var, 1)].tolist()


@pytest.mark.parametrize(
    ("cells", "values"),
    [
        (("20 min", "1h55", "1:05:00"), [20, 115, 65]),
        (("2 hours 5 mins", "90 s", "1.5 h"), [125, 1.5, 90]),
        (("$1,200.50", "$3", "$0.25"), [1200.5, 3, 0.25]),
        (("1.200,50 €", "3 €", "0,25 €"), [1200.5, 3, 0.25]),
        (("12 km", "800 m", "3.5km"), [12, 0.8, 3.5]),
    ],
)
def test_cells(write, cells, values):
    assert upper(read(write("legs.csv", legs(cells)))) == values


@pytest.mark.parametrize("cells", [("3 km", "4 kg", "5 km"), ("$3", "€4", "$5"), ("3", "4o", "5")])
def test_a_cell_that_does_not_fit_is_named(write, cells):
    with pytest.raises(ValueError, match=r"legs.csv, line 3: .*4.*column C"):
        read(write("legs.csv", legs(cells)))


@pytest.mark.parametrize(
    "text",
    [
        "from,to,km,toll\n1,2,5,1\n1,3,6,2\n2,3,8,4\n",
        "OBJECTID,OriginID,DestinationID,km,toll\n1,10,20,5,1\n2,10,30,6,2\n3,20,30,8,4\n",
        '"","from","to","km","toll"\n"1","a","b",5,1\n"2","a","c",6,2\n"3","b","c",8,4\n',
        "from,to,km,note,toll\na,b,5,ferry,1\na,c,6,,2\nb,c,8,steep,4\nTotal,,19,,7\n",
    ],
)
def test_only_costs_become_objectives(write, text):
    problem = read(write("legs.csv", text))
    assert problem.objective_names == ["km", "toll"]
    assert [upper(problem, j) for j in (0, 1)] == [[5, 6, 8], [1, 2, 4]]


@pytest.mark.parametrize(
    "text",
    [
        ",a,b,c\na,X,5,6\nb,5,X,8\nc,6,8,X\n",
        ",a,b,c\na,0,5,6\nb,5,0,8\nc,6,8,0\nTotal,11,13,14\n",
        ",101,205,307\n101,0,5,6\n205,5,0,8\n307,6,8,0\n",
        ",c,a,b,Total\na,6,0,5,11\nb,8,5,0,13\nc,0,6,8,14\nTotal,14,11,13,38\n",
        "id,name,a,b,c,notes\n1,a,0,5,6,hub\n2,b,5,0,8,\n3,c,6,8,0,\n",
    ],
)
def test_a_matrix_within_its_margins(write, text):
    assert upper(read(write("km.csv", text), write("toll.csv", text))) == [5, 6, 8]


@pytest.mark.parametrize(
    "text",
    [
        "0,2,4,6\n2,0,5,7\n4,5,0,9\n6,7,9,0\n",
        ",a,b,c,d\na,0,2,4,6\nb,2,0,5,7\nc,4,5,0,9\nd,6,7,9,0\n",
    ],
)
@pytest.mark.parametrize("diagonal", ["0", "-", "x"])
def test_a_place_whose_costs_happen_to_be_sums_is_no_total(write, text, diagonal):
    path = write("km.csv", text.replace("0", diagonal))
    with pytest.warns(UserWarning, match="sum of the others, and is taken as a place"):
        assert upper(read(path, path)) == [2, 4, 6, 5, 7, 9]


def test_sums_with_an_empty_corner_are_totals_with_a_warning(write):
    path = write("km.csv", ",a,b,c,d\na,,2,4,6\nb,2,,5,7\nc,4,5,,9\nd,6,7,9,\n")
    with pytest.warns(UserWarning, match="line 5: .* taken as totals"):
        assert upper(read(path, path)) == [2, 4, 5]


def test_many_costs_do_not_add_up_by_chance(tmp_path):
    costs = np.pad(1 + np.arange(36).reshape(6, 6), (0, 1))
    np.fill_diagonal(costs, 0)
    costs[:-1, -1] = costs[:-1, :-1].sum(axis=1)
    costs[-1, :-1] = costs[:-1, :-1].sum(axis=0)
    path = tmp_path / "km.csv"
    np.savetxt(path, costs, "%d", ",")
    assert read(path, path).n_var == 6


@pytest.mark.parametrize("name", ["osrm.json", "valhalla.json", "google.json"])
def test_service_replies(write, name):
    problem = read(write(name, TEXTS[name]))
    assert problem.objective_names == ["distance", "duration"]
    assert upper(problem) == upper(problem, 1) == np.array(COSTS)[np.triu_indices(4, 1)].tolist()


def test_an_unreachable_pair_is_forbidden(write):
    costs = [list(row) for row in COSTS]
    costs[0][2] = None
    problem = read(
        write("a.json", json.dumps({"code": "Ok", "distances": costs, "durations": costs}))
    )
    assert np.argwhere(np.isinf(problem.matrix(0)) & ~np.eye(4, dtype=bool)).tolist() == [[0, 2]]


def test_geojson_and_gpx_give_great_circles(write):
    problem = read(*(write(name, TEXTS[name]) for name in ("a.geojson", "a.gpx")))
    truth = MultiObjectiveTSP.from_coordinates(*[np.flip(POINTS, 1)] * 2, metric="haversine")
    assert upper(problem) == upper(problem, 1) == upper(truth)


@pytest.mark.parametrize("mark", [-1, 999999])
def test_a_doubtful_number_gets_a_warning_and_can_be_settled(write, mark):
    path = write("legs.csv", legs((5, mark, 6)))
    with pytest.warns(UserWarning, match="no.road"):
        assert upper(read(path)) == [5, mark, 6]
    assert upper(read(path, no_road=mark, open_route=True)) == [5, np.inf, 6]


def test_objectives_are_chosen_ordered_and_suggested(write):
    path = write("legs.csv", legs((1.5, 2, 3)))
    assert upper(read(path, objectives=["other", "cost"])) == [7, 8, 9]
    with pytest.raises(ValueError, match="did you mean 'other'"):
        read(path, objectives=["otehr", "cost"])


def test_a_header_is_as_short_as_its_rows_only_if_it_lacks_the_corner(write):
    rows = "a,0,5,6\nb,5,0,8\nc,6,8,0\n"
    for text in ("a,b,c\n" + rows, "km,a,b,c\n" + rows, "km,a,b,c\n" + rows + "Total,11,13,14\n"):
        problem = read(write("km.csv", text), write("toll.csv", text))
        assert (problem.names, upper(problem)) == (list("abc"), [5, 6, 8])


def test_columns_that_describe_a_place_of_a_leg_are_no_costs(write):
    text = "from,to,from lat,to lat,to pay,km\na,b,1,2,7,5\na,c,1,3,8,6\nb,c,2,3,9,8\n"
    assert read(write("legs.csv", text)).objective_names == ["to pay", "km"]


def test_sheets_of_notes_and_of_text_are_no_objectives(tmp_path):
    matrix = pd.DataFrame(COSTS)
    with pd.ExcelWriter(tmp_path / "book.xlsx") as book:
        pd.DataFrame([["Prepared in spring"]]).to_excel(
            book, sheet_name="Spring", header=False, index=False
        )
        for name in ("km", "Notes", "toll"):
            matrix.to_excel(book, sheet_name=name, header=False, index=False)
    assert read(tmp_path / "book.xlsx").objective_names == ["km", "toll"]
