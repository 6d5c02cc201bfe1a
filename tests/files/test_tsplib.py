"""TSPLIB files: every layout, metric and section, and the errors in them."""

import gzip
import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pymoo_pad import MultiObjectiveTSP
from pymoo_pad._files.account import Account, ReadingWarning
from pymoo_pad._files.formats.tsplib import read_tsplib
from tests.truth import random_matrices

POINTS = """NAME: four
TYPE: TSP
DIMENSION: 4
EDGE_WEIGHT_TYPE: EUC_2D
NODE_COORD_SECTION
1 0 0
2 3 4
3 1.5 8
4 -6 0
EOF
"""
DISTANCES = [[0, 5, 8, 6], [5, 0, 4, 10], [8, 4, 0, 11], [6, 10, 11, 0]]
#: Whether each EDGE_WEIGHT_FORMAT lists a cell, by the outer and the inner index of its order.
LAYOUTS = {
    "FULL_MATRIX": lambda row, column: True,
    "UPPER_ROW": lambda row, column: column > row,
    "LOWER_ROW": lambda row, column: column < row,
    "UPPER_DIAG_ROW": lambda row, column: column >= row,
    "LOWER_DIAG_ROW": lambda row, column: column <= row,
    "UPPER_COL": lambda column, row: column > row,
    "LOWER_COL": lambda column, row: column < row,
    "UPPER_DIAG_COL": lambda column, row: column >= row,
    "LOWER_DIAG_COL": lambda column, row: column <= row,
}


def load(path):
    return MultiObjectiveTSP.from_files(path, path)


def explicit(matrix, layout, kind="TSP", per_line=7):
    """The text of a file that lists this matrix."""
    n = len(matrix)
    numbers = [str(matrix[i][j]) for i in range(n) for j in range(n) if LAYOUTS[layout](i, j)]
    body = "\n".join(" ".join(numbers[i : i + per_line]) for i in range(0, len(numbers), per_line))
    head = f"TYPE: {kind}\nDIMENSION: {n}\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: {layout}"
    return f"{head}\nEDGE_WEIGHT_SECTION\n{body}\nEOF\n"


def test_known_lengths(data):
    expected = json.loads((data / "tsplib/expected.json").read_text())
    problems = {name: load(data / "tsplib" / name) for name in expected}
    found = {name: p.evaluate(np.arange(p.n_var))[0] for name, p in problems.items()}
    assert found == {name: known["length_of_tour_1_to_n"] for name, known in expected.items()}


@given(st.integers(3, 9), st.sampled_from(sorted(LAYOUTS)), st.integers(1, 12))
def test_every_layout(n, layout, per_line):
    matrix = random_matrices(n, n)[0]
    text = explicit(matrix, layout, per_line=per_line)
    assert np.array_equal(read_tsplib(text, Account("f"), None).matrix(), matrix)


@pytest.mark.parametrize(
    ("kind", "point", "distance"),
    [
        ("EUC_2D", "1.5 2", 3),
        ("CEIL_2D", "1 1", 2),
        ("MAN_2D", "1.2 -2.4", 4),
        ("MAX_2D", "1.2 -2.4", 2),
        ("ATT", "30 20", 12),
        ("GEO", "0 1.30", 167),
        ("EUC_3D", "2 3 6", 7),
        ("MAN_3D", "2 3 -6", 11),
        ("MAX_3D", "2 3 -6", 6),
        ("EXACT_2D", "1.5 2", 2.5),
        ("FLOOR_2D", "2 2", 2),
        ("EXACT_3D", "1 1.5 3", 3.5),
        ("FLOOR_3D", "1 1 1", 1),
        ("CEIL_3D", "1 1 0", 2),
        ("EUC_2D\nSCALE: 100", "2 2", 2.83),
    ],
)
def test_every_metric(write, kind, point, distance):
    origin = " 0" * len(point.split())
    nodes = f"1{origin}\n3{origin}\n2 {point}\n"
    text = f"DIMENSION: 3\nEDGE_WEIGHT_TYPE: {kind}\nNODE_COORD_SECTION\n{nodes}"
    assert load(write("f.tsp", text)).matrix(0)[0, 1] == distance


def test_atsp_keeps_its_directions(write):
    matrix = random_matrices(5, 0, directed=True)[0]
    np.fill_diagonal(matrix, 100000000)
    problem = load(write("f.atsp", explicit(matrix, "FULL_MATRIX", "ATSP")))
    assert problem.directed
    assert np.array_equal(problem.matrix(0), matrix * (1 - np.eye(5)))


@pytest.mark.parametrize(
    "content",
    [
        gzip.compress(POINTS.encode()),
        POINTS.encode("utf-8-sig"),
        POINTS.encode("utf-16"),
        POINTS.encode("utf-16-be"),
        POINTS.replace("four", "Köln").encode("cp1252"),
        POINTS.replace("four", "Москва").encode("cp1251"),
        POINTS.replace("\n", "\r\n"),
        POINTS.replace("\n", "\r"),
        POINTS.replace("\n", " \n\n  ").replace(":", " :\t"),
        POINTS.lower(),
        POINTS.replace("1.5", "1,5"),
        POINTS.replace("EOF\n", ""),
        POINTS.replace("SECTION", "SECTION:"),
        "My four cities\n" + POINTS,
    ],
)
def test_as_people_save_it(write, content):
    assert load(write("f.txt", content)).matrix(0).tolist() == DISTANCES


@pytest.mark.parametrize(
    "section",
    [
        "EDGE_DATA_FORMAT: EDGE_LIST\nEDGE_DATA_SECTION\n1 2\n2 3\n3 4\n4 1\n1 3\n-1",
        "EDGE_DATA_FORMAT: ADJ_LIST\nEDGE_DATA_SECTION\n1 2 3 4 -1\n3 2 4 -1\n-1",
    ],
)
def test_edge_data_forbids_the_other_edges(write, section):
    problem = load(write("f.tsp", POINTS.replace("EOF", section)))
    assert (problem.n_forbidden, problem.matrix(0)[3, 1]) == (1, np.inf)


def test_fixed_edges_become_constraints(write):
    problem = load(write("f.tsp", POINTS.replace("EOF", "FIXED_EDGES_SECTION\n1 3\n-1")))
    assert problem.evaluate(np.array([[0, 2, 1, 3], [0, 1, 2, 3]]))[1].ravel().tolist() == [0, 1]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("4 -6 0\nEOF\n", "", "line 8: .* after 3 nodes, but DIMENSION 4 .*truncated"),
        ("4 -6 0\nEOF\n", "4 -6", "line 9: expected a node and 2"),
        ("N: 4", "N: 3", "line 9: .*DIMENSION is wrong"),
        ("N: 4", "N: 4000000000", "line 9: .*DIMENSION 4000000000"),
        ("N: 4", "N: four", "line 3: DIMENSION must be"),
        ("DIMENSION: 4\n", "", "without giving DIMENSION"),
        ("3 1.5 8", "2 1.5 8", "line 8: node 2 appears twice"),
        ("3 1.5 8", "7 1.5 8", "line 8: node 7 is not between"),
        ("1.5", "1.5x", "line 8: '1.5x' is not a number"),
        ("1.5", "nan", "line 8: 'nan' is not a number"),
        ("1.5", "1,500", "line 8: .*--decimal"),
        ("EUC_2D", "XRAY1", "line 4: EDGE_WEIGHT_TYPE XRAY1 is not supported"),
        ("EUC_2D", "SPECIAL", "SPECIAL is not supported"),
        ("TYPE: TSP", "TYPE: CVRP", "line 2: TYPE CVRP"),
        ("EOF", "GTSP_SET_SECTION\n1 2 -1", "line 10: GTSP_SET_SECTION would change"),
        ("EOF", "SCALE: 0", "line 10: SCALE must be a positive number"),
        ("EOF", "DEMAND_SECTION\n1 0", "line 10: DEMAND_SECTION would change the problem"),
        ("EOF", "FIXED_EDGES_SECTION\n1 3", "line 11: .*must end with -1"),
        ("EOF", "EOF\nFIXED_EDGES_SECTION", "line 11: .*after EOF"),
        ("EOF", "EDGE_WEIGHT_SECTION\n1 2", "line 10: .*contradicts"),
    ],
)
def test_bad_files_name_file_and_line(write, old, new, message):
    with pytest.raises(ValueError, match=f"bad.tsp.*{message}"):
        load(write("bad.tsp", POINTS.replace(old, new)))


def test_truncated_matrices_and_archives(write):
    text = explicit(DISTANCES, "UPPER_ROW")
    with pytest.raises(ValueError, match=r"line 6: .*after 6 numbers.*needs 499999500000"):
        load(write("f.tsp", text.replace("N: 4", "N: 1000000")))
    with pytest.raises(ValueError, match=r"f\.gz: the gzip file is truncated"):
        load(write("f.gz", gzip.compress(text.encode())[:-9]))


def test_edges_count_nodes_as_the_coordinates_do():
    text = POINTS.replace("4 -6 0\nEOF", "0 -6 0\nFIXED_EDGES_SECTION\n1 3\n-1")
    assert read_tsplib(text, Account("f"), None).fixed_edges == [(1, 3)]


@pytest.mark.filterwarnings("error")
def test_the_account_has_every_part():
    remarks = "My cities\nDATE: 2020-01-31\nBEST_KNOWN: 26\nMADE_FOR: a small test\n"
    account = Account("f")
    read_tsplib(remarks + POINTS.replace("EOF", "TOUR_SECTION\n1 2 3 4 -1"), account, None)
    used = [line.partition(":")[0] for line in account.used()]
    assert used == ["NAME", "TYPE", "DIMENSION", "EDGE_WEIGHT_TYPE", "NODE_COORD_SECTION"]
    ignored = [line.partition(" (")[0] for line in account.ignored()]
    assert ignored == ["line 1", "DATE", "BEST_KNOWN", "MADE_FOR", "TOUR_SECTION"]


@pytest.mark.parametrize("entry", ["SALESMEN : 3", "MAX LENGTH: 40 km", "OPEN: yes", "DISTANCE 9"])
@pytest.mark.parametrize("before", ["NAME", "NODE_COORD", "EOF"])
def test_a_key_that_could_be_a_rule_warns(entry, before):
    with pytest.warns(ReadingWarning, match=f"{entry.split()[0].strip(':')}.*is not used"):
        read_tsplib(POINTS.replace(before, f"{entry}\n{before}"), Account("f"), None)
