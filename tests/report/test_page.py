"""The page, in a real browser."""

import csv
import json
import os
import shutil
from pathlib import Path

import numpy as np
import pytest
from playwright.sync_api import sync_playwright
from pymoo.optimize import minimize

from pymoo_pad import PAD, MultiObjectiveKnapsack, MultiObjectiveTSP, picks, plots
from pymoo_pad._cli.main import main
from tests.toy.problem import Workshop
from tests.truth import edges_of, random_matrices

NAMES = [
    "</script><b>x",
    "<img src=x onerror=alert(1)>",
    "=1+1",
    "{{data}}",
    "東京",
    "a&amp;b",
    "g",
    "h",
]


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        places = [shutil.which("chromium"), playwright.chromium.executable_path]
        found = [place for place in places if place and Path(place).exists()]
        if not found and not os.environ.get("PYMOO_PAD_NEEDS_BROWSER"):
            pytest.skip("no Chromium: run `playwright install chromium`")
        yield playwright.chromium.launch(executable_path=found[0])


@pytest.fixture
def show(browser, tmp_path):
    page, trouble = browser.new_page(viewport={"width": 1280, "height": 900}), []
    page.on("pageerror", trouble.append)
    page.on("dialog", trouble.append)
    page.on("request", lambda r: r.url.startswith(("file:", "blob:", "data:")) or trouble.append(r))

    def show(result):
        plots.report(result, tmp_path / "page.html")
        page.goto((tmp_path / "page.html").as_uri())
        return page

    yield show
    page.close()
    assert trouble == []


@pytest.fixture(scope="module")
def result():
    costs = dict(zip(("km", "<i>toll</i>"), random_matrices(8, 1), strict=True))
    problem = MultiObjectiveTSP(costs, names=NAMES, map=np.random.default_rng(0).random((8, 2)))
    return minimize(problem, PAD(), ("n_gen", 3), seed=1)


def totals(result, row):
    return "km {:.0f}, <i>toll</i> {:.0f}".format(*result.F[row])


def test_keys_clicks_and_sliders_select(show, result):
    page, knee = show(result), picks.knee(result.F)
    assert page.inner_text("#totals") == totals(result, knee)
    page.keyboard.press("ArrowRight")
    assert page.inner_text("#totals") == totals(result, knee + 1)
    box = page.locator("#front .point").first.bounding_box()
    page.mouse.click(box["x"] + 3, box["y"] + 3)
    page.get_by_text(totals(result, 0), exact=True).first.wait_for()
    assert page.inner_text("#totals") == totals(result, 0)
    page.locator("#bounds input").nth(1).press("Home")
    assert page.inner_text("#count") == "1 route within these bounds."
    assert page.inner_text("#totals") == totals(result, -1)


def test_pinning_shows_the_changed_legs(show, result):
    page, knee = show(result), picks.knee(result.F)
    page.click("#pin")
    page.click("#next")
    new = edges_of(result.X[knee + 1]) - edges_of(result.X[knee])
    assert page.locator("#changes .added").count() == len(new)
    assert f"km +{result.F[knee + 1, 0] - result.F[knee, 0]:.0f}" in page.inner_text("#price")


def test_names_stay_text_on_the_page_and_in_the_download(show, result):
    page = show(result)
    assert set(page.locator("#legs tbody td:nth-child(2)").all_inner_texts()) == set(NAMES)
    assert set(NAMES) <= set(page.locator("#map text").all_text_contents())
    with page.expect_download() as download:
        page.click("#download")
    with open(download.value.path(), encoding="utf-8-sig") as file:
        cells = {cell for row in csv.reader(file) for cell in row}
    assert {"'=1+1", "東京", NAMES[0]} <= cells


def test_a_narrow_page_does_not_scroll_sideways(show, result):
    page = show(result)
    page.set_viewport_size({"width": 380, "height": 800})
    page.reload()
    assert page.evaluate("document.documentElement.scrollWidth") <= 380


def test_three_objectives_and_items(show):
    rng = np.random.default_rng(0)
    problem = MultiObjectiveKnapsack(rng.integers(1, 50, (3, 12)), rng.integers(1, 9, 12), 25)
    page = show(result := minimize(problem, PAD(), ("n_gen", 3), seed=1))
    assert page.locator("#bounds input").count() == 3
    assert page.locator("#legs tbody tr").count() == result.X[picks.knee(result.F)].sum()
    assert page.is_hidden("#map")


def test_a_new_problem_gets_the_page_from_its_form(show):
    page = show(minimize(Workshop(), PAD(), ("n_gen", 3), seed=1))
    assert page.inner_text("#title") == "8 schedules: time against quality"
    page.locator("#bounds input").first.press("Home")
    assert set(page.locator("#legs tbody td:first-child").all_inner_texts()) == {"machine lathe"}
    page.click("#pin")
    page.locator("#bounds input").first.press("End")
    page.click("#next")
    assert page.locator("#changes .added td").all_inner_texts() == ["new", "axle", "11", "6"]


def downloaded(page, button):
    with page.expect_download() as download:
        page.click(button)
    return Path(download.value.path()).read_bytes()


@pytest.mark.parametrize(
    "problem",
    [
        "distance.csv toll.csv --map stops.csv --maximise toll --open",
        "distance.csv --stops stops.csv --capacity 25 --speed 60 --objectives distance,vehicles",
        "--mode bus=distance.csv,toll.csv --mode täxi=toll.csv,distance.csv --map stops.csv",
    ],
)
def test_downloads_are_the_commands_exports(problem, browser, tmp_path, monkeypatch):
    shutil.copytree(Path(__file__).parents[2] / "examples/data", tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    assert main(f"solve {problem} --generations 2 --report page.html --export x.csv".split()) == 0
    assert main(f"pick front.csv {problem} --export x.geojson".split()) == 0
    page = browser.new_page()
    page.goto((tmp_path / "page.html").as_uri())

    def exported(name):
        return Path(name).read_bytes().replace(b"knee", b"selected")

    assert downloaded(page, "#download") == exported("x.csv")
    assert json.loads(downloaded(page, "#geojson")) == json.loads(exported("x.geojson"))
    page.close()


def test_the_download_is_cut_at_the_antimeridian_as_the_export_is(browser, write, monkeypatch):
    places = "name,lat,lon\nA,-17,179.3\nB,-16.5,-179.4\nC,-18,180\nD,-19,181.7\nE,-16,-182\n"
    monkeypatch.chdir(write("km.csv", places).parent)
    np.savetxt("toll.csv", random_matrices(5, 1)[0], "%d", ",")
    solve = "solve km.csv toll.csv --generations 1 --report page.html --export x.geojson"
    assert main(solve.split()) == 0
    page = browser.new_page()
    page.goto(Path("page.html").absolute().as_uri())
    exported = json.loads(Path("x.geojson").read_text().replace("knee", "selected"))
    assert json.loads(downloaded(page, "#geojson")) == exported
    page.close()
    line = exported["features"][0]["geometry"]
    assert line["type"] == "MultiLineString"
    assert all(np.ptp(np.array(part)[:, 0]) < 3 for part in line["coordinates"])
