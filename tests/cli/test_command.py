import csv
import os
import pty
import select
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pymoo.optimize import minimize

from pymoo_pad import PAD, MultiObjectiveTSP, load_front, save_front
from pymoo_pad._cli.main import main
from pymoo_pad._files.stored.atomic import atomic_writer
from tests.children import DEADLINE, running, wait_until
from tests.truth import points, random_matrices, route_costs, route_front

NAMES = ["Köln", "=1+1", "Washington, D.C.", "東京", "'quoted'", "-x", "Oslo"]
MATRICES = random_matrices(7, 0)
SOLVE = ["solve", "km.csv", "toll.csv", "--generations", "6", "--seed", "1"]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(Path(sys.modules["pymoo_pad"].__file__).parents[1]))
    monkeypatch.chdir(tmp_path)
    pd.DataFrame(MATRICES[0], NAMES, NAMES).to_csv("km.csv")
    pd.DataFrame(MATRICES[1], NAMES, NAMES).iloc[::-1, ::-1].to_csv("toll.csv")


def rows_of(path="front.csv"):
    with open(path, encoding="utf-8-sig", newline="") as file:
        return list(csv.reader(file))


def costs_in(path="front.csv"):
    return np.array([row[:2] for row in rows_of(path)[1:]], float)


def test_solve_writes_the_exact_front_with_names_as_text(capsys):
    assert main(SOLVE) == 0
    header, *rows = rows_of()
    assert header == ["km", "toll", *(f"stop_{i}" for i in range(1, 8)), "route"]
    assert points(costs_in()) == route_front(MATRICES)
    written = ["Köln", "'=1+1", "Washington, D.C.", "東京", "'quoted'", "'-x", "Oslo"]
    routes = [[written.index(stop) for stop in row[2:-1]] for row in rows]
    assert np.array_equal(route_costs(MATRICES, routes), costs_in())
    assert np.array_equal(
        load_front("front.csv", MultiObjectiveTSP.from_files("km.csv", "toll.csv")), routes
    )
    assert f"{len(rows)} routes (7 places)" in capsys.readouterr().out
    assert sorted(os.listdir()) == ["front.csv", "km.csv", "toll.csv"]


def test_open_route_and_three_objectives():
    assert (
        main([*SOLVE[:3], "km.csv", *SOLVE[3:], "--open", "--start", "oslo", "--end", "Köln"]) == 0
    )
    assert {(row[3], *row[-2:]) for row in rows_of()[1:]} == {("Oslo", "Köln", "open")}


def test_picks_from_solve_and_from_a_saved_front(capsys):
    front = route_front(MATRICES)
    km, toll = front[2]
    picking = ["--at-most", f"TOLL={toll}", "--weights", "0,1", "--spread", "2"]
    assert main([*SOLVE, *picking, "--plot", "front.png", "--plot-convergence", "gap.svg"]) == 0
    solved = capsys.readouterr().out
    assert f"TOLL <= {toll}: km {km}, toll {toll}" in solved
    assert "=1+1" in solved
    assert Path("front.png").read_bytes().startswith(b"\x89PNG")
    assert "<svg" in Path("gap.svg").read_text()
    pd.read_csv("front.csv").to_csv("resaved.csv", sep=";", index=False, encoding="utf-16")
    assert main(["pick", "resaved.csv", *picking, "--out", "picked.csv"]) == 0
    bare = capsys.readouterr().out.splitlines()
    assert len(bare) == 8
    assert set(bare) < set(solved.splitlines())
    assert main(["pick", "resaved.csv", *picking, "km.csv", "toll.csv"]) == 0
    assert capsys.readouterr().out == solved[solved.index("TOLL <=") :]
    assert points(costs_in("picked.csv")) == [front[0], front[2], front[-1]]


def test_a_front_saved_again_with_thousands_separators_and_notes(capsys):
    Path("f.csv").write_text(
        'km,toll,stop_1,stop_2,stop_3,note\n"1,375",9,a,b,c,ok\n980,20,a,c,b,\n'
    )
    assert main(["pick", "f.csv", "--weights", "0,1"]) == 1
    assert "--decimal" in capsys.readouterr().err
    assert main(["pick", "f.csv", "--weights", "0,1", "--decimal", "."]) == 0
    assert capsys.readouterr().out == "weights 0,1: km 1375, toll 9\n  a > b > c\n"


def test_float_costs_survive_the_file_and_warm_start_a_run():
    np.save("xy.npy", np.random.default_rng(0).random((2, 30, 2)))
    result = minimize(MultiObjectiveTSP.from_files("xy.npy"), PAD(), seed=1)
    save_front("good.csv", result)
    assert (
        main(
            [
                "solve",
                "xy.npy",
                "--generations",
                "1",
                "--warm-start",
                "good.csv",
                "--plot-route",
                "r.png",
            ]
        )
        == 0
    )
    assert np.array_equal(costs_in(), result.F)
    assert Path("r.png").exists()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["solve", "km.csv", "nowhere.csv"], "nowhere.csv: No such file"),
        (["solve", "km.csv"], "at least two objectives"),
        (["solve", "nowhere.csv", "--out", "no/front.csv"], "the folder no does not exist"),
        ([*SOLVE, "--out", "."], "it is a folder"),
        ([*SOLVE, "--out", "km.csv"], "would overwrite"),
        ([*SOLVE, "--out", "front.xlsx"], "written as CSV"),
        ([*SOLVE, "--plot", "front.doc"], ".png"),
        ([*SOLVE, "--plot-route", "route.png"], "needs a file with coordinates"),
        ([*SOLVE, "--start", "Rome"], "got 'Rome'"),
        ([*SOLVE, "--at-most", "fuel=3"], "no objective 'fuel', only km, toll"),
        ([*SOLVE, "--weights", "1,2,3"], "give 2 weights"),
        ([*SOLVE, "--encoding", "klingon"], "unknown encoding"),
        ([*SOLVE, "--jobs", "0"], "n_jobs must be"),
        ([*SOLVE, "--resume"], "needs --checkpoint"),
        ([*SOLVE, "--warm-start", "km.csv"], "not a saved front"),
        ([*SOLVE, "--time", "-1"], "not a positive number of seconds"),
        (["compare", "km.csv,toll.csv"], "give the runs a budget"),
        (["compare", "km.csv", "toll.csv", "--time", "1"], "with commas"),
        (
            ["compare", "km.csv,toll.csv", "--time", "1", "--algorithms", "magic"],
            "unknown algorithm",
        ),
    ],
)
def test_user_errors_are_one_line(arguments, message, capsys):
    try:
        status = main(arguments)
    except SystemExit as stop:
        status = stop.code
    (line,) = capsys.readouterr().err.splitlines()
    assert status != 0
    assert message in line
    assert sorted(os.listdir()) == ["km.csv", "toll.csv"]


def test_no_feasible_route_is_an_error(capsys):
    islands = MATRICES.astype(float)
    islands[0, :3, 3:] = islands[0, 3:, :3] = np.inf
    np.save("islands.npy", islands)
    assert main(["solve", "islands.npy", "--generations", "2"]) == 1
    (line,) = capsys.readouterr().err.splitlines()
    assert "no feasible route was found: the 12 forbidden" in line


def test_a_failed_write_leaves_the_old_file():
    before = Path("km.csv").read_bytes()
    with pytest.raises(OSError, match="disk full"), atomic_writer("km.csv") as file:
        file.write(b"half")
        raise OSError("disk full")
    assert Path("km.csv").read_bytes() == before
    assert sorted(os.listdir()) == ["km.csv", "toll.csv"]


def long_run(*options, **streams):
    np.save("xy.npy", np.random.default_rng(0).integers(3000, size=(2, 60, 2)))
    command = [sys.executable, "-m", "pymoo_pad", "solve", "xy.npy", "--time", "600", *options]
    # A shell may have started the tests with Ctrl-C ignored, which children inherit.
    return running(
        command, preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL), **streams
    )


def test_a_terminal_shows_progress_and_ctrl_c_keeps_the_front():
    reader, terminal = pty.openpty()
    shown = bytearray()

    def shows_progress():
        if select.select([reader], [], [], 0)[0]:
            shown.extend(os.read(reader, 10_000))
        return b"routes (Ctrl-C" in shown

    with long_run(stderr=terminal, stdout=subprocess.PIPE, text=True) as process:
        os.close(terminal)
        wait_until(shows_progress, process)
        process.send_signal(signal.SIGINT)
        assert "interrupted after" in process.communicate(timeout=DEADLINE)[0]
    os.close(reader)
    assert process.returncode == 130
    assert len(costs_in()) >= 2


def test_resume_after_a_kill_loses_nothing_saved(capsys):
    def is_past_the_first_generation():
        return Path("run.npz").exists() and np.load("run.npz")["generation"] > 0

    with long_run("--checkpoint", "run.npz") as process:
        wait_until(is_past_the_first_generation, process)
    saved = MultiObjectiveTSP.from_files("xy.npy").evaluate(
        np.load("run.npz", allow_pickle=False)["routes"]
    )
    again = ["solve", "xy.npy", "--generations", "1", "--checkpoint", "run.npz"]
    assert main(again) == 1
    assert "--resume" in capsys.readouterr().err
    assert main([*again, "--resume"]) == 0
    assert f"resuming with {len(saved):,} routes" in capsys.readouterr().err
    assert (costs_in()[:, None] <= saved).all(axis=2).any(axis=0).all()


def test_checkpoints_of_other_problems_versions_or_programs_are_refused(capsys):
    resume = [*SOLVE, "--checkpoint", "run.npz", "--resume"]
    assert main(resume) == 0
    good = Path("run.npz").read_bytes()
    assert main([*resume, "--open"]) == 1
    assert "another problem" in capsys.readouterr().err
    assert Path("run.npz").read_bytes() == good
    stored = dict(np.load("run.npz"))
    for change, message in [
        ({"version": 2}, "newer"),
        ({"routes": stored["routes"] + 1}, "damaged"),
    ]:
        np.savez("run.npz", **{**stored, **change})
        assert main(resume) == 1
        assert message in capsys.readouterr().err
    for content in (good[:-40], b"", b"\x80\x04N."):
        Path("run.npz").write_bytes(content)
        assert main(resume) == 1
        assert "not a pymoo-pad checkpoint" in capsys.readouterr().err


def test_a_checkpoint_of_format_1_opens(capsys):
    """The stored file stands for users' files: never regenerate it."""
    stored = Path(__file__).parents[1] / "stored"
    Path("run.npz").write_bytes((stored / "checkpoint-1.npz").read_bytes())
    route = ["--open", "--start", "Oslo", "--checkpoint", "run.npz", "--resume"]
    assert main(["solve", str(stored / "roads.csv"), "--generations", "1", *route]) == 0
    assert f"resuming with {len(costs_in())} routes" in capsys.readouterr().err
    assert [row[:-1] for row in rows_of()] == rows_of(stored / "front.csv")


def test_compare(capsys):
    np.savetxt("exact.txt", route_front(MATRICES))
    options = [
        "--algorithms",
        "pad,nsga2,pymoo_pad:MOMAD",
        "--seeds",
        "2",
        "--generations",
        "5",
        "--jobs",
        "1",
    ]
    assert main(["compare", "trip=km.csv,toll.csv", *options, "--reference", "exact.txt"]) == 0
    assert "too few seeds to tell" in capsys.readouterr().out
    runs = pd.read_csv("comparison/runs.csv")
    assert len(runs) == 6
    assert (runs[runs.algorithm == "pad"].gap_ppm == 0).all()
