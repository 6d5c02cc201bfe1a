"""`pymoo-pad pick` on the front of a problem that is not ours."""

import pytest

from pymoo_pad import load_front
from tests.problems.test_any_front import PARCEL, STORED, parcel
from tests.problems.test_black_boxes import Recording

TEXT = STORED.read_text("utf-8-sig")


def test_a_pick_shows_the_variables_and_can_be_loaded_again(command, tmp_path):
    said = command(f"pick {STORED} --weights 1,0 --out picked.csv --export steps.csv")
    assert "size: -0.5, layers: 1, taped: False, box: =card" in said.out
    assert "'=card" in (tmp_path / "steps.csv").read_text()
    assert (tmp_path / "picked.csv").read_text().splitlines() == TEXT.splitlines()[:2]
    (picked,) = load_front(tmp_path / "picked.csv", Recording(parcel, vars=PARCEL))
    assert picked == {"size": -0.5, "layers": 1, "taped": False, "box": "=card"}


@pytest.mark.parametrize(
    "text",
    [
        "cost,risk,item_1,item_2,directions\n1,9,True,False,min min\n8,2,False,True,min min\n",
        ",cost,risk,item_1,item_2,directions\n0,1,9,True,False,min min\n1,8,2,False,True,min min\n",
        "cost;risk;item_1;item_2;directions\n1,5;9;True;False;min min\n8,5;2;False;True;min min\n",
    ],
)
def test_variables_may_be_named_like_a_knapsacks_items(command, write, text):
    said = command(f"pick {write('front.csv', text)} --at-most risk=5")
    assert "item_1: False, item_2: True" in said.out
    assert said.err == ""


def test_row_numbers_under_a_title_get_a_warning(command, write):
    path = write("front.csv", "index,f1,f2,x1,directions\n0,1,9,4,min min\n1,0,2,5,min min\n")
    assert "'index' is taken for an objective" in command(f"pick {path}").err


@pytest.mark.parametrize(
    ("text", "flags", "message"),
    [
        (TEXT, "--maximise f1", "--maximise"),
        (TEXT, "costs.csv", "give it without other files"),
        (TEXT.replace("5.25,-5.25", "5.25,"), "", "line 3"),
        ("f1,x1,directions\n3,4,min\n", "", "one objective"),
    ],
)
def test_what_cannot_be_picked(command, write, text, flags, message):
    assert message in command(f"pick {write('front.csv', text)} {flags}", status=1).err
