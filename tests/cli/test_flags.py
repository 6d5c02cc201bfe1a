"""Each flag has its effect."""

import json
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pymoo.optimize import minimize

from pymoo_pad import PAD, MultiObjectiveTSP, __version__
from pymoo_pad._cli import solve
from pymoo_pad._cli.arguments import parser
from pymoo_pad._cli.main import main
from tests.truth import points, random_matrices, route_front

NAMES = list("abcdef")
MATRICES = random_matrices(6, 3, directed=True)
TOUR = "km.csv toll.csv --generations 4 --seed 1"
FRONT = """km,toll,view,stop_1,stop_2,stop_3
10,90,1,a,b,c
20,40,2,a,c,b
30,30,9,b,a,c
60,10,5,b,c,a
"""


@pytest.fixture(autouse=True)
def files(tmp_path, write):
    for name, matrix in zip(("km", "toll"), MATRICES, strict=True):
        pd.DataFrame(matrix, NAMES, NAMES).to_csv(tmp_path / f"{name}.csv")
    write("saved.csv", FRONT)


def costs(path="front.csv"):
    return points(pd.read_csv(path).iloc[:, :2])


def test_version(capsys):
    with pytest.raises(SystemExit):
        main(["--version"])
    assert capsys.readouterr().out == f"pymoo-pad {__version__}\n"


# Picks


@pytest.mark.parametrize(
    ("flags", "picked"),
    [
        ("--at-most toll=40", "km 20,"),
        ("--at-most toll=39", "km 30,"),
        ("--at-least km=30", "km 60,"),
        ("--at-least toll=40", "km 10,"),
        ("--at-least km=20 --at-most km=30", "km 30,"),
        ("--at-most toll=40 --at-least view=3", "km 30,"),
        ("--at-most km=30", "km 30,"),
        ("--at-most km=30 --minimise view", "km 10,"),
        ("--minimize toll", "km 60,"),
        ("--maximise view --minimise view", "km 30,"),
        ("--maximise view --at-least view=2", "km 20,"),
        ("--weights 0,1,0", "km 60,"),
        ("--knee", "km 20,"),
        ("--knee --maximize view", "km 30,"),
    ],
)
def test_picks(flags, picked, command):
    assert f": {picked}" in command(f"pick saved.csv {flags}").out


def test_spread_and_out(command):
    said = command("pick saved.csv --spread 3 --out picked.csv").out
    assert re.findall(r"choice (\d)", said) == ["1", "2", "3"]
    assert len(pd.read_csv("picked.csv")) == 3


def test_pick_refuses_the_files_of_another_problem(command):
    command(f"solve {TOUR}")
    command("pick front.csv km.csv toll.csv")
    pd.DataFrame(MATRICES[1] + 1, NAMES, NAMES).to_csv("toll.csv")
    assert "not those of these files" in command("pick front.csv km.csv toll.csv", 1).err


def test_exports_keep_the_sign_of_a_maximised_objective(command, write):
    write("map.csv", "name,lat,lon\n" + "".join(f"{n},{i},{i % 2}\n" for i, n in enumerate(NAMES)))
    solve = f"solve {TOUR} --maximise toll --map map.csv --weights 0,1"
    command(f"{solve} --export legs.csv")
    legs = pd.read_csv("legs.csv")
    tolls = pd.DataFrame(MATRICES[1], NAMES, NAMES)
    expected = [tolls.loc[a, b] for a, b in zip(legs["from"], legs["to"], strict=True)]
    assert legs.iloc[:, -1].tolist() == expected
    command(f"{solve} --export route.geojson")
    line = json.loads(Path("route.geojson").read_text())["features"][0]
    assert line["properties"]["toll"] == sum(expected) == -route_front(-MATRICES[::-1])[0][0]


# The search


@pytest.mark.parametrize(("flag", "make"), [("", PAD), ("--paper", PAD.paper)])
def test_seed_generations_and_paper_give_the_run_that_python_gives(flag, make, command):
    matrices = random_matrices(30, 1, high=1000)
    np.save("wide.npy", matrices)
    fronts = []
    for seed, generations in ((1, 1), (2, 1), (1, 2)):
        command(f"solve wide.npy --generations {generations} --seed {seed} {flag}")
        result = minimize(MultiObjectiveTSP(matrices), make(), ("n_gen", generations), seed=seed)
        assert costs() == points(result.F)
        fronts.append(tuple(costs()))
    assert len(set(fronts)) == 3


def test_max_solutions_keeps_the_ends(command):
    said = command(f"solve {TOUR} --max-solutions 2")
    first, _, *_, last = route_front(MATRICES)
    assert costs() == [first, last]
    assert "max_solutions=2" in said.err


def test_jobs_and_time_reach_the_search(command, monkeypatch):
    searches = []
    search_of = solve.search_of
    monkeypatch.setattr(
        solve, "search_of", lambda algorithm: searches.append(search_of(algorithm)) or searches[-1]
    )
    monkeypatch.setattr("pymoo_pad._algorithms.base.worker_count", lambda n_jobs: n_jobs)
    command(f"solve {TOUR} --jobs 3 --time 500")
    assert (searches[0].n_jobs, searches[0].budget.seconds) == (3, 500)


def test_compare_takes_a_budget_of_evaluations(command):
    command("compare km.csv,toll.csv --algorithms nsga2 --seeds 2 --jobs 1 --evaluations 150")
    runs = pd.read_csv("comparison/runs.csv")
    assert runs["seed"].tolist() == [1, 2]
    assert runs["n_eval"].between(150, 250).all()


def test_compare_hands_on_its_scheduler_and_jobs(command, monkeypatch):
    def compare(*_, scheduler, n_jobs, **__):
        raise ValueError(f"asked for {n_jobs} on {scheduler}")

    monkeypatch.setattr("pymoo_pad._cli.compare.compare", compare)
    said = command("compare km.csv,toll.csv --time 1 --jobs 3 --scheduler mine", 1)
    assert "asked for 3 on mine" in said.err


# Reading


def test_objectives_are_chosen_and_ordered(command):
    command(f"solve {TOUR} --objectives toll,km")
    assert costs() == route_front(MATRICES[::-1])


def test_no_road_forbids_the_legs_with_that_value(command):
    marked = MATRICES.copy()
    marked[0, 0, 1:4] = marked[0, 2, 3:] = 0
    pd.DataFrame(marked[0], NAMES, NAMES).to_csv("km.csv")
    command(f"solve {TOUR} --no-road none")
    assert costs() == route_front(marked)
    command(f"solve {TOUR} --no-road 0")
    assert costs() == route_front(np.where(marked[0] == 0, np.inf, marked)) != route_front(marked)


def test_layout_says_whether_legs_are_one_way(command, write):
    write("legs.csv", "from,to,km,toll\na,b,1,1\nb,c,1,1\na,c,1,1\n")
    command("solve legs.csv --generations 1 --layout edges")
    assert costs() == [(3, 3)]
    command("solve legs.csv --generations 1 --layout arcs", 1)


@pytest.mark.parametrize(("metric", "length"), [("euclidean", 12), ("haversine", 1334)])
def test_metric(metric, length, command, write):
    write("xy.csv", "name,x,y\na,0,0\nb,3,0\nc,0,4\n")
    command(f"solve xy.csv xy.csv --generations 1 --metric {metric}")
    assert costs()[0][0] == pytest.approx(length, rel=1e-3)


@pytest.mark.parametrize(("labels", "n_places"), [("both", 3), ("none", 4)])
def test_labels_says_whether_the_margins_are_names(labels, n_places, command, write):
    write("m.csv", "0,1,2,3\n1,0,5,6\n2,5,0,7\n3,6,7,0\n")
    assert f"({n_places} places)" in command(f"solve m.csv m.csv --labels {labels}").out


def test_sheet_reads_one_worksheet(command):
    with pd.ExcelWriter("book.xlsx") as book:
        for name, matrix in (("other", MATRICES[1] + 1), ("wanted", MATRICES[0])):
            pd.DataFrame(matrix, NAMES, NAMES).to_excel(book, sheet_name=name)
    command("solve book.xlsx toll.csv --sheet wanted --generations 4 --seed 1")
    assert costs() == route_front(MATRICES)


@pytest.mark.parametrize(("encoding", "name"), [("cp1250", "Řeka"), ("cp1252", "Øeka")])
def test_encoding(encoding, name, command, write):
    write("xy.csv", b"name,x,y\n\xd8eka,0,0\nb,3,0\nc,0,4\n")
    command(f"solve xy.csv xy.csv --generations 1 --encoding {encoding}")
    assert pd.read_csv("front.csv")["stop_1"][0] == name


@pytest.mark.parametrize(("mark", "length"), [(",", 3.75), (".", 3750)])
def test_decimal(mark, length, command, write):
    write("m.csv", ";a;b;c\na;0;1,250;1,250\nb;1,250;0;1,250\nc;1,250;1,250;0\n")
    command(f"solve m.csv m.csv --generations 1 --decimal {mark}")
    assert costs() == [(length, length)]


# Other problems


def test_assignment_files_are_aligned_by_their_names(command, write):
    write("cost.csv", ",dig,saw\nAnn,1,20\nBob,300,4000\n")
    write("risk.csv", ",saw,dig\nBob,5,60\nAnn,700,8000\n")
    command("solve cost.csv risk.csv --assignment --generations 2")
    assert costs() == [(320, 760)]
    write("risk.csv", ",saw,dig\nAnn,700,8000\nBob,5,60\n")
    command("solve cost.csv risk.csv --assignment --generations 2")
    assert costs() == [(320, 760)]


def test_a_title_in_the_corner_is_no_task(command, write):
    write("cost.csv", "cost,dig,saw\nAnn,1,20\nBob,300,4000\nCy,500,6000\n")
    command("solve cost.csv cost.csv --assignment --generations 2")
    assert costs() == [(320, 320)]


def test_max_paths_bounds_the_paths_that_no_weight_prefers(command, write):
    ways = [(1, 100), (60, 90), (70, 80), (80, 70), (90, 60), (100, 1)]
    roads = [f"a,via{i},{km},{toll}\nvia{i},b,0,0\n" for i, (km, toll) in enumerate(ways)]
    write("roads.csv", "from,to,km,toll\n" + "".join(roads) + "b,c,0,0\n")
    write("stops.txt", "a\nb\nc\n")
    solve = "solve roads.csv --network --stops stops.txt --open --generations 4 --seed 1"
    command(solve)
    assert costs() == ways
    command(f"{solve} --max-paths 2")
    assert costs() == [ways[0], ways[-1]]


def test_a_path_through_a_network_is_drawn_through_its_junctions(command, write):
    write("roads.csv", "from,to,km,toll\nj,c,1,1\nk,j,1,1\nb,k,1,1\na,i,1,1\ni,b,1,1\n")
    write("stops.txt", "c\na\nb\n")
    write("map.csv", "name,lat,lon\nk,4,14\na,1,11\nc,6,16\ni,2,12\nj,5,15\nb,3,13\n")
    network = "roads.csv --network --stops stops.txt --map map.csv --open --start a"
    command(f"solve {network} --generations 2 --export route.geojson")
    line = json.loads(Path("route.geojson").read_text())["features"][0]
    assert line["geometry"]["coordinates"] == [[10 + i, i] for i in range(1, 7)]


@pytest.fixture
def fleet(write):
    """A depot between two stops that lie 10 km and 30 km from it."""
    write("km.csv", ",w,d,e\nw,0,10,40\nd,10,0,30\ne,40,30,0\n")
    write("slow.csv", ",w,d,e\nw,0,30,120\nd,30,0,90\ne,120,90,0\n")
    write("stops.csv", "name,demand,opens,closes\nw,3,0,20\nd,0,0,999\ne,4,0,999\n")
    write("loads.csv", "name,demand\nw,3\nd,0\ne,4\n")
    return "solve km.csv --generations 3 --seed 1"


@pytest.mark.parametrize(
    ("flags", "front"),
    [
        ("--depot d", [(80, 60)]),
        ("--depot w", [(80, 80)]),
        ("--depot d --vehicles 1", [(80, 80)]),
        ("--depot d --stops loads.csv --capacity 7 --objectives km,vehicles", [(80, 1)]),
        ("--depot d --stops loads.csv --capacity 6 --objectives km,vehicles", [(80, 2)]),
    ],
)
def test_depot_vehicles_and_capacity(flags, front, fleet, command):
    command(f"{fleet} {flags}")
    assert costs() == front


@pytest.mark.parametrize(
    ("flags", "lateness"),
    [("--speed 60", 0), ("--speed 24", 5), ("slow.csv --travel-time slow", 10)],
)
def test_speed_and_travel_time_set_the_arrivals(flags, lateness, fleet, command):
    command(f"{fleet} --depot d --stops stops.csv --capacity 9 --objectives km,lateness {flags}")
    assert costs() == [(80, lateness)]


@pytest.mark.parametrize(("unit", "there"), [("s", 1800), ("min", 30), ("h", 0.5)])
def test_arrivals_are_times_of_day_whatever_the_unit(unit, there, command, write):
    legs = "".join(f"{a},{b},9,{there}\n" for a, b in ("da", "db", "ab"))
    write("legs.csv", f"from,to,km,time ({unit})\n{legs}")
    write("stops.csv", "name,opens,closes\nd,08:00,18:00\na,08:00,08:45\nb,08:00,18:00\n")
    command("solve legs.csv --stops stops.csv --generations 2 --export plan.csv")
    assert pd.read_csv("plan.csv")["arrival"].tolist() == ["08:30", "09:00", "09:30"]


def test_inspect_names_the_key_that_a_reply_has(command, write):
    write("reply.json", '{"code": "Ok", "distances": [[0, 1, 2], [1, 0, 4], [2, 4, 0]]}')
    assert "it has the key 'distances'" in command("inspect reply.json reply.json").out


def test_a_saved_front_keeps_two_objectives_even_if_one_looks_like_row_numbers(command, write):
    write("saved.csv", "rank,km,stop_1,stop_2,stop_3\n1,9,a,b,c\n2,5,a,c,b\n")
    assert "rank 2, km 5" in command("pick saved.csv --minimise km").out


@pytest.mark.filterwarnings("always")
def test_inspect_gives_each_column_a_role_and_a_reason(command, write):
    write("legs.csv", "ab,to,km,toll,Maut,lanes\nA,B,3,1,5,1\nB,C,4,2,3,2\nC,A,5,4,7,3\n")
    out, err = command("inspect legs.csv --columns from=ab --units toll=EUR")
    assert "column 'ab': the origin (as told)" in out
    assert "column 'to': the destination (known by its heading)" in out
    assert "column 'Maut': an objective (guessed, because it holds numbers)" in out
    assert "ignored: column 'lanes'" in out
    assert "from 1 to 4 EUR" in out
    assert err.count("note:") == 1


def test_every_flag_is_used_by_some_test():
    """A new flag needs a test of its effect, here or beside its feature."""
    tests = "".join(path.read_text("utf-8") for path in Path(__file__).parent.glob("test_*.py"))
    (commands,) = parser()._subparsers._group_actions
    flags = {
        flag
        for command in commands.choices.values()
        for action in command._actions
        for flag in action.option_strings
        if action.dest != "help"
    }
    assert flags - set(re.findall(r"--[a-z-]+", tests)) == set()
