"""GeoJSON and GPX, as they are read and exported."""

import json
import sys

import numpy as np
import pytest

from pymoo_pad import MultiObjectiveTSP
from pymoo_pad._files.account import ReadingWarning
from pymoo_pad._files.geo import epsg_codes
from pymoo_pad._files.geo.reference_systems import _codes
from pymoo_pad._files.hints import Hints
from pymoo_pad._files.obedience import obeying
from pymoo_pad._files.read import read_file
from pymoo_pad._report.export import _cut_at_antimeridian

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

#: From the first, it is one degree east and one degree north.
DEGREES = [[10, 60], [11, 60], [10, 61]]
KILOMETRES = [0, 55.6, 111.2]
#: The same places by the formula of Web Mercator.
MERCATOR = [
    [6378137 * np.radians(lon), 6378137 * np.arctanh(np.sin(np.radians(lat)))]
    for lon, lat in DEGREES
]
#: From the first, it is 300 units east and 400 north.
GRID = [[400000, 300000], [400300, 300000], [400000, 300400]]
NAMES = ["Mill", "Dock", "Yard"]


def named(crs):
    return {"type": "name", "properties": {"name": crs}}


def collection(points=DEGREES, crs=None, **properties):
    features = [
        {
            "type": "Feature",
            "geometry": {"type": "Point", "coordinates": point},
            "properties": {key: values[i] for key, values in properties.items()},
        }
        for i, point in enumerate(points)
    ]
    return {"type": "FeatureCollection", "features": features, "crs": crs and named(crs)}


def gpx(names=NAMES, inside="", after="", encoding="UTF-8"):
    points = "".join(
        f'<wpt lon="{lon}" lat="{lat}"><name>{name}</name>{inside}</wpt>'
        for (lon, lat), name in zip(DEGREES, names, strict=True)
    )
    return f'<?xml version="1.0" encoding="{encoding}"?><gpx version="1.1">{points}{after}</gpx>'


@pytest.fixture
def read(write):
    """Gives a file's table."""

    def read(content, **options):
        path = write("places", content if isinstance(content, str | bytes) else json.dumps(content))
        with obeying(Hints.take(options)) as hints:
            return read_file(path, hints)[0].tables()[0]

    return read


@pytest.fixture
def without_pyproj(monkeypatch):
    monkeypatch.setitem(sys.modules, "pyproj", None)


@pytest.fixture
def pyproj():
    return pytest.importorskip("pyproj")


def from_first(table):
    return pytest.approx(table.matrix()[0].tolist(), rel=2e-3), table.unit


@pytest.mark.parametrize(
    "crs",
    [
        None,
        named("urn:ogc:def:crs:OGC:1.3:CRS84"),
        named("urn:ogc:def:crs:EPSG:6.6:4326"),
        named("http://www.opengis.net/def/crs/EPSG/0/4283"),
        {"type": "EPSG", "properties": {"code": 4167}},
        {"type": "link", "properties": {"href": "https://example.org/ref/epsg/4269/proj4/"}},
        "epsg:7844",
    ],
)
def test_common_degrees_need_no_extra(read, without_pyproj, crs):
    assert from_first(read(collection() | {"crs": crs})) == (KILOMETRES, "km")


@pytest.mark.parametrize("code", [27700, 32632, 25833, 28992])
def test_a_grid_in_metres_stays_a_plane_and_needs_no_extra(read, without_pyproj, code):
    assert from_first(read(collection(GRID, f"EPSG:{code}"))) == ([0, 300, 400], "m")


@pytest.mark.parametrize("crs", ["EPSG:3857", "EPSG:900913", "EPSG:102100", "ESRI:102100"])
def test_web_mercator_is_converted(read, pyproj, crs):
    table = read(collection(MERCATOR, crs))
    assert from_first(table) == (KILOMETRES, "km")
    assert np.allclose(table.map.points, DEGREES)


def test_the_crs_may_be_in_each_geometry(read, pyproj):
    places = collection(MERCATOR)
    for feature in places["features"]:
        feature["geometry"]["crs"] = named("EPSG:3857")
    assert from_first(read(places)) == (KILOMETRES, "km")
    del places["features"][0]["geometry"]["crs"]
    with pytest.raises(ValueError, match=r"differ in their crs \(EPSG:3857, none\)"):
        read(places)


def test_other_angles_are_converted_with_the_longitude_first(read, pyproj):
    in_grads_from_paris = [[(lon - 2.3372) / 0.9, lat / 0.9] for lon, lat in DEGREES]
    table = read(collection(in_grads_from_paris, "EPSG:4807"))
    assert np.allclose(table.map.points, DEGREES, atol=0.01)


def test_a_grid_in_feet_stays_a_plane(read, pyproj):
    assert from_first(read(collection(GRID, "EPSG:2263"))) == ([0, 300, 400], "ft")


def test_the_metric_is_obeyed(read, pyproj):
    assert from_first(read(collection(), metric="euclidean")) == ([0, 1, 1], "")
    # Both the grid's scale and the sphere's radius differ a little from the ellipsoid's.
    on_the_globe = read(collection(GRID, "EPSG:27700"), metric="haversine")
    assert on_the_globe.matrix()[0] == pytest.approx([0, 0.3, 0.4], rel=5e-3)
    assert on_the_globe.map.geographic


def test_a_conversion_without_the_extra_is_refused_by_name(read, without_pyproj):
    with pytest.raises(ValueError, match=r"'EPSG:3857' needs the extra pymoo-pad\[geo\]"):
        read(collection(MERCATOR, "EPSG:3857"))
    assert read(collection(GRID, "EPSG:3857"), metric="euclidean").matrix()[1, 2] == 500


@pytest.mark.parametrize("crs", ["EPSG:43260", "site", "EPSG:4978"])
def test_an_unknown_system_is_refused_by_name(read, pyproj, crs):
    with pytest.raises(ValueError, match=f"the crs '{crs}' is no known system"):
        read(collection(GRID, crs))


def test_degrees_under_a_projected_crs_warn(read):
    places = collection(np.add(DEGREES, [0.5, 0]).tolist(), "EPSG:25832")
    with pytest.warns(ReadingWarning, match="look like degrees; say which with --metric"):
        read(places)
    assert from_first(read(places, metric="haversine")) == (KILOMETRES, "km")


@pytest.mark.parametrize(
    ("points", "cause"),
    [(GRID, r"\[400000.0, 300000.0\] is not a .* projected"), ([[35, 139]] * 3, "swapped")],
)
def test_positions_that_are_no_degrees(read, points, cause):
    with pytest.raises(ValueError, match=cause):
        read(collection(points))


def test_the_listed_codes_are_what_they_are_said_to_be(pyproj):
    for code in _codes(epsg_codes.IN_DEGREES):
        assert pyproj.CRS(code).axis_info[0].unit_name == "degree"
    for code in sorted(_codes(epsg_codes.TRUE_TO_SCALE))[::100]:
        assert pyproj.CRS(code).axis_info[0].unit_name == "metre"


def test_features_one_to_a_line(read):
    lines = "\n".join(map(json.dumps, collection(name=NAMES)["features"]))
    assert read(lines).names == NAMES


@pytest.mark.parametrize("key", ["name", "stop_name", "STOPNM", "LOCCITY", "title", "id", "ADDRID"])
def test_names_come_from_a_property_of_names(read, key):
    others = ("capacity", "width", "city_population", "stop_lat", "location_type", "valid")
    assert read(collection(**dict.fromkeys(others, (7, 8, 9)), **{key: NAMES})).names == NAMES


def test_columns_tells_the_properties(read):
    places = collection(name=["a", "b", "c"], Ort=["Mill", "Mill", "Yard"], Nr=[7, 8, 9])
    assert read(places, columns="name=Ort,id=Nr").names == ["Mill (7)", "Mill (8)", "Yard"]
    assert read(places, columns="ignore=name").names is None
    with pytest.raises(ValueError, match="has no 'Orte', only name, Ort, Nr; did you mean 'Ort'"):
        read(places, columns="name=Orte")


@pytest.mark.parametrize(
    ("key", "value", "path"),
    [
        ("demand", 3, "demand"),
        ("timeWindow", [8, 12], "timeWindow"),
        ("is_depot", True, "is_depot"),
        ("Lieferung", "ab 9:30", "Lieferung"),
        ("order", {"weight": 4}, "order/weight"),
    ],
)
def test_a_property_that_could_be_a_rule_warns(read, key, value, path):
    places = collection(**{key: [value] * 3}, colour=["red"] * 3, edited=["2020-01-02 10:11"] * 3)
    with pytest.warns(ReadingWarning, match=f"--stops FILE.*--columns ignore={path}"):
        read(places)
    read(places, columns={"ignore": path})


@pytest.mark.parametrize(
    ("declared", "actual", "name"),
    [
        ("ISO-8859-2", "iso-8859-2", "Győr"),
        ("windows-1251", "cp1251", "Тверь"),
        ("Shift_JIS", "shift_jis", "東京"),
        ("ISO-8859-1", "cp1252", "Cœuvres"),
        ("UTF-16", "utf-16", "Győr"),
        ("UTF-16", "utf-8", "Győr"),
        ("UTF-8", "cp1252", "Münster"),
    ],
)
def test_gpx_in_its_encoding(read, declared, actual, name):
    assert read(gpx([name, "b", "c"], encoding=declared).encode(actual)).names[0] == name


def test_a_declaration_outranks_the_option_unless_the_bytes_speak_against_it(read):
    text = gpx(["Győr", "b", "c"], encoding="ISO-8859-2")
    assert read(text.encode("iso-8859-2"), encoding="cp1252").names[0] == "Győr"
    with pytest.warns(ReadingWarning, match="looks like UTF-8.*--encoding"):
        assert read(text.encode()).names[0] == "Győr"
    assert read(text.encode(), encoding="utf-8").names[0] == "Győr"
    with pytest.raises(ValueError, match="unknown encoding 'x-own'"):
        read(gpx(["é", "b", "c"], encoding="x-own").encode("cp1252"))


def test_gpx_obeys_only_the_metric_of_the_globe(write):
    path = write("places.gpx", gpx())
    assert MultiObjectiveTSP.from_files(path, path, metric="haversine").names == NAMES
    with pytest.raises(ValueError, match="no file can obey --metric euclidean"):
        MultiObjectiveTSP.from_files(path, path, metric="euclidean")


@pytest.mark.parametrize(
    ("text", "doubt"),
    [
        (gpx(inside="<desc>open 9:00-12:00</desc>"), "ignore=desc"),
        (gpx(inside="<extensions><demand>3</demand></extensions>"), "ignore=extensions/demand"),
        (gpx(after='<rte><rtept lat="1" lon="1"><name>Farm</name></rtept></rte>'), "1 further"),
    ],
)
def test_what_a_gpx_file_leaves_unused_warns(read, text, doubt):
    with pytest.warns(ReadingWarning, match=doubt):
        assert read(text).names == NAMES


def test_a_waypoints_timestamps_are_no_rule(read):
    read(gpx(inside="<time>2020-01-02T10:11:12Z</time><cmt>02-JAN-20 10:11:12</cmt>"))


@pytest.mark.parametrize(
    ("line", "parts"),
    [
        ([[-90, 0], [90, 1]], [[[-90, 0], [90, 1]]]),
        ([[179, 0], [-177, 8]], [[[179, 0], [180, 2]], [[-180, 2], [-177, 8]]]),
        ([[-177, 8], [179, 0]], [[[-177, 8], [-180, 2]], [[180, 2], [179, 0]]]),
        ([[179, 0], [-180, 1], [178, 2]], [[[179, 0], [180, 1], [178, 2]]]),
        ([[179, 0], [180, 1], [-178, 2]], [[[179, 0], [180, 1]], [[-180, 1], [-178, 2]]]),
        ([[180, 0], [-179, 1]], [[[-180, 0], [-179, 1]]]),
    ],
)
def test_a_line_is_cut_at_the_antimeridian(line, parts):
    assert _cut_at_antimeridian(line) == parts


def test_an_unknown_elevation_is_no_fault(write):
    points = "".join(f'<wpt lat="59.{i}" lon="18"><ele>undefined</ele></wpt>' for i in range(3))
    path = write("stops.gpx", f'<gpx version="1.1" creator="x">{points}</gpx>')
    assert MultiObjectiveTSP.from_files(path, path).n_var == 3
