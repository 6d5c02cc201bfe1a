"""Seeded damage to every format: the command reads the file, or says why not in one line."""

import gzip
import json
import random
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from pymoo_pad._base.errors import InputError
from pymoo_pad._cli.main import main
from pymoo_pad._compare.run import Outcome
from pymoo_pad._files.formats.source import damage_as_error, sheet_source
from tests.cli.test_every_problem import SOLOMON
from tests.truth import random_matrices

STORED = Path(__file__).parents[1] / "stored"
COSTS = random_matrices(4, 0)[0].tolist()
POINTS = [(7.1, 50.7), (6.9, 50.9), (8.6, 50.1), (8.2, 49.9)]
MATRIX = pd.DataFrame(COSTS, list("abcd"), list("abcd"))
NODES = "NODE_COORD_SECTION\n1 0 0\n2 3 4\n3 9 1\n4 5 5\n"
#: A sound file of each text format, by its name.
TEXTS = {
    "matrix.csv": MATRIX.to_csv(),
    "legs.csv": "from;to;time;fare\na;b;1h05;€2,50\nb;c;20 min;€1,00\na;c;0:45:00;€3,10\n",
    "places.csv": "id,name,lat,lon\n1,a,50.7,7.1\n2,b,50.9,6.9\n3,c,50.1,8.6\n",
    "a.tsp": f"TYPE: TSP\nDIMENSION: 4\nEDGE_WEIGHT_TYPE: EUC_2D\n{NODES}EOF\n",
    "a.vrp": f"TYPE: CVRP\nDIMENSION: 4\nEDGE_WEIGHT_TYPE: EUC_2D\nCAPACITY: 5\n{NODES}"
    "DEMAND_SECTION\n1 0\n2 3\n3 3\n4 1\nDEPOT_SECTION\n1\n-1\nEOF\n",
    "solomon.txt": SOLOMON,
    "osrm.json": json.dumps({"code": "Ok", "distances": COSTS, "durations": COSTS}),
    "valhalla.json": json.dumps(
        {"sources_to_targets": [[{"distance": v, "time": v} for v in row] for row in COSTS]}
    ),
    "google.json": json.dumps(
        {
            "status": "OK",
            "origin_addresses": list("abcd"),
            "destination_addresses": list("abcd"),
            "rows": [
                {
                    "elements": [
                        {"status": "OK", "distance": {"value": v}, "duration": {"value": v}}
                        for v in row
                    ]
                }
                for row in COSTS
            ],
        }
    ),
    "a.geojson": json.dumps(
        {
            "type": "FeatureCollection",
            "features": [
                {
                    "type": "Feature",
                    "properties": {},
                    "geometry": {"type": "Point", "coordinates": p},
                }
                for p in POINTS
            ],
        }
    ),
    "a.gpx": "<gpx>" + "".join(f'<wpt lon="{x}" lat="{y}"/>' for x, y in POINTS) + "</gpx>",
    "items.csv": "item,weight,value,fun\na,3,9,1\nb,2,1,5\nc,4,6,2\n",
    "stops.csv": "name,demand,window\na,0,07:00-19:00\nb,2,08:00-12:00\nc,1,\nd,4,09:00-15:00\n",
}
#: The command that reads a file, where `inspect FILE` does not.
COMMANDS = {
    "items.csv": ["inspect", "items.csv", "--knapsack", "--capacity", "weight=6"],
    "stops.csv": [
        "inspect",
        "matrix.csv",
        "--stops",
        "stops.csv",
        "--capacity",
        "9",
        "--speed",
        "60",
    ],
    "checkpoint-1.npz": [
        "solve",
        "roads.csv",
        "--checkpoint",
        "checkpoint-1.npz",
        "--resume",
        *("--open", "--start", "Oslo"),
        "--time",
        "0.001",
        "--out",
        "new.csv",
    ],
    **{path.name: ["pick", path.name, "--knee"] for path in STORED.glob("front*.csv")},
}


def damaged(content, count=40):
    """Copies of some bytes, each with one stretch inserted, replaced or cut out."""
    rng = random.Random(len(content))
    for _ in range(count):
        at = rng.randrange(len(content))
        end = rng.choice([at, at + 1, at + 1, at + rng.randrange(30), len(content)])
        inserted = rng.choice([b"", b"", rng.randbytes(1), b"-", b"\n", b"9" * 25, b'"'])
        yield content[:at] + inserted + content[end:]


@pytest.mark.parametrize("name", sorted({*TEXTS, *COMMANDS, "a.npy", "a.xlsx", "a.csv.gz"}))
def test_one_line_and_never_a_traceback(name, tmp_path, monkeypatch, write, capsys):
    monkeypatch.chdir(shutil.copytree(STORED, tmp_path, dirs_exist_ok=True))
    for file, text in TEXTS.items():
        write(file, text)
    np.save("a.npy", COSTS)
    MATRIX.to_excel("a.xlsx")
    write("a.csv.gz", gzip.compress(TEXTS["matrix.csv"].encode(), mtime=0))
    command = COMMANDS.get(name, ["inspect", name])
    whole = Path(name).read_bytes()
    refusals = 0
    assert main(command) == 0, capsys.readouterr().err
    for content in damaged(whole):
        write(name, content)
        status = main(command)
        said = capsys.readouterr()
        errors = [line for line in said.err.splitlines() if ": error: " in line]
        assert len(errors) == status, content
        assert all(name in line for line in errors), content
        assert all(line.startswith("pymoo-pad: ") for line in said.err.splitlines()), content
        refusals += status
    assert refusals


@pytest.mark.parametrize("source", ["a.xlsx", sheet_source("a.xlsx", "km")])
def test_an_error_about_the_file_or_its_sheet_is_not_reworded(source):
    error = InputError.at(source, "a place has no name")
    with pytest.raises(InputError) as caught, damage_as_error("a.xlsx", "table"):
        raise error
    assert caught.value is error


@pytest.mark.parametrize("error", [ValueError("cannot parse"), InputError("no good", "c.csv")])
def test_any_other_error_gets_the_file_as_its_source(error):
    with pytest.raises(InputError) as caught, damage_as_error("c", "table"):
        raise error
    assert str(caught.value) == f"c: not a readable table ({error})"
    assert caught.value.source == "c"


def test_a_damaged_run_is_whole_or_counts_as_missing(write):
    whole = Outcome.load(STORED / "run-1.npz")
    for content in damaged((STORED / "run-1.npz").read_bytes()):
        outcome = Outcome.load(write("run.npz", content))
        assert outcome is None or np.array_equal(outcome.fronts[-1], whole.fronts[-1])
