"""A new problem gets the front file, picks and exports from its form and its model alone."""

from pathlib import Path

import numpy as np
import pytest
from pymoo.optimize import minimize

from pymoo_pad import PAD, load_front, save_front
from pymoo_pad._cli import problems
from pymoo_pad._cli.main import main
from tests.toy.problem import Workshop


@pytest.fixture(autouse=True)
def result(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    result = minimize(Workshop(), PAD(), ("n_gen", 3), seed=1)
    save_front("front.csv", result)
    return result


@pytest.fixture
def with_loader(monkeypatch):
    """Let the command read any file as the toy, which is all that it has to learn of a problem."""
    monkeypatch.setattr(problems, "_loader", lambda *_: lambda *_: Workshop())


def test_the_front_file_is_written_and_read_back(result):
    header, first, *rest = Path("front.csv").read_text().splitlines()
    assert header == "time,quality,job_1,job_2,job_3,machine_1,machine_2,machine_3,directions"
    assert first == "30,15,axle,bolt,'=cam,lathe,lathe,lathe,min max"
    assert len(rest) == 7
    assert np.array_equal(load_front("front.csv", Workshop()), result.X)


def test_a_damaged_row_is_named():
    text = Path("front.csv").read_text()
    Path("front.csv").write_text(text.replace("31,16,axle", "31,16,bolt"))
    with pytest.raises(ValueError, match="line 3: expected 3 different jobs"):
        load_front("front.csv", Workshop())


def test_picks_and_exports_from_the_file_alone(capsys):
    flags = ["--at-least", "quality=20", "--export", "jobs.csv", "--out", "picked.csv"]
    assert main(["pick", "front.csv", *flags]) == 0
    assert capsys.readouterr().out.splitlines() == [
        "quality >= 20: time 35, quality 20",
        "  machine lathe: bolt",
        "  machine mill: =cam, axle",
    ]
    assert Path("jobs.csv").read_text().splitlines() == [
        "pick,machine,number,job",
        "quality >= 20,lathe,1,bolt",
        "quality >= 20,mill,2,'=cam",
        "quality >= 20,mill,3,axle",
    ]
    assert load_front("picked.csv", Workshop()).tolist() == [[1, 0, 1]]


def test_with_the_problem_each_step_has_its_costs(with_loader, capsys):
    assert main(["pick", "front.csv", "toy", "--at-most", "time=35", "--export", "jobs.csv"]) == 0
    table = [line.split() for line in capsys.readouterr().out.splitlines()[3:]]
    assert table == [
        ["machine", "job", "time", "(min)", "quality"],
        ["lathe", "bolt", "10", "5"],
        ["in", "all", "10", "5"],
        ["mill", "=cam", "14", "9"],
        ["mill", "axle", "11", "6"],
        ["in", "all", "25", "15"],
        ["total", "35", "20"],
    ]
    assert Path("jobs.csv").read_text().splitlines()[2] == "time <= 35,mill,2,'=cam,14,9"


def test_solve_resumes_and_gives_its_overview(with_loader, capsys):
    solve = ["solve", "toy", "--generations", "3", "--checkpoint", "run.npz", "--resume"]
    assert main(solve) == 0
    assert "8 schedules (3 jobs), found in" in capsys.readouterr().out
    assert main(solve) == 0
    assert "resuming with 8 schedules" in capsys.readouterr().err


def test_a_saved_front_is_a_reference_for_compare():
    study = ["--algorithms", "pad", "--seeds", "1", "--generations", "3", "--jobs", "1"]
    assert main(["compare", "tests.toy.problem:Workshop", *study, "--reference", "front.csv"]) == 0
    header, row = (line.split(",") for line in Path("comparison/runs.csv").read_text().split())
    assert float(row[header.index("igd_plus")]) == 0
