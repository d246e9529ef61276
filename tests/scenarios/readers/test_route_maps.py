"""OpenStreetMap and GTFS. All lie on the equator, where a thousandth of a degree is 111.32 m."""

import json
import math

import pytest
from pytest import approx

from scenarios.errors import InputError, InputWarning
from tests.scenarios.making import build, save, zipped
from tests.scenarios.samples import OSM, OVERPASS, SHAPES

pytestmark = pytest.mark.filterwarnings("error")
STEP_M = 6378137 * math.radians(0.001)


def steps(path, **keys):
    return round(build(path, **keys).tunnel_length_m / STEP_M, 4)


def overpass(folder, *elements, **members):
    return save(folder, "a.json", json.dumps({"elements": elements, **members}))


def course(*longitudes):
    return [None if x is None else {"lat": 0, "lon": x / 1000} for x in longitudes]


@pytest.mark.parametrize(("name", "text"), [("a.osm", OSM), ("a.xml", OSM), ("a.json", OVERPASS)])
def test_ways_are_tunnels_and_buildings_are_not(tmp_path, name, text):
    path = save(tmp_path, name, text)
    assert (steps(path), steps(path, where={"tunnel": "yes"})) == (5, 2)


def test_a_mixed_map_is_warned_about_and_its_kinds_are_layers(tmp_path):
    path = save(tmp_path, "a.osm", OSM.replace('"railway" v="subway"', '"highway" v="path"', 1))
    with pytest.warns(InputWarning, match="highway=path, railway=subway"):
        build(path)
    assert steps(path, layers="railway=*") == 3


def test_a_routes_members_take_its_tags_and_its_platforms_are_left_out(tmp_path):
    def route(name, *members):
        ways = [
            {"type": "way", "ref": ref, "role": role, "geometry": course(*xs)}
            for ref, role, xs in members
        ]
        return {"type": "relation", "id": name, "members": ways, "tags": {"ref": name}}

    first = route("U1", (1, "", [0, 2]), (9, "platform", [20, 21]))
    path = overpass(tmp_path, first, route("U2", (1, "", [0, 2]), (2, "", [2, 7])))
    assert [steps(path, where=where) for where in ({}, {"ref": "U1"}, {"ref": "U2"})] == [7, 2, 7]


def test_a_way_is_not_drawn_across_its_missing_nodes(tmp_path):
    path = overpass(tmp_path, {"type": "way", "id": 1, "geometry": course(0, 1, None, 8, 10)})
    with pytest.warns(InputWarning, match="lacks nodes of 1 way"):
        assert steps(path) == 3


def test_nodes_alone_are_positions(tmp_path):
    nodes = [{"type": "node", "id": 70 + k, **at} for k, at in enumerate(course(0, 1))]
    assert build(overpass(tmp_path, *nodes)).ids == ("70", "71")


def test_unfinished_queries_are_refused(tmp_path):
    with pytest.raises(InputError, match="out geom"):
        build(overpass(tmp_path, {"type": "way", "id": 1, "nodes": [1, 2]}))
    with pytest.raises(InputError, match="did not finish"):
        build(overpass(tmp_path, remark="runtime error: Query timed out"))


FEED = {
    "feed/routes.txt": "route_id,route_short_name,route_type\nr1,M1,1\nr2,77,3\n",
    "feed/trips.txt": "route_id,trip_id,shape_id,direction_id\nr1,t1,m,0\nr2,t2,bus,0\n",
    "feed/stops.txt": "stop_id,stop_lat,stop_lon,parent_station\n"
    "A,0,0,\nB,0,0.002,\nB1,0.0001,0.002,B\nB2,-0.0001,0.002,B\nC,0,0.009,\n",
    "feed/stop_times.txt": "trip_id,stop_id,stop_sequence\nt1,B1,2\nt1,A,1\nt2,B2,1\nt2,C,2\n",
}


def test_shapes_run_in_the_order_of_their_sequence(tmp_path):
    path = save(tmp_path, "shapes.txt", SHAPES)
    assert (steps(path), steps(path, where={"shape_id": "m"}), build(path).pieces) == (9, 4, 1)


def test_a_feed_is_filtered_by_its_routes(tmp_path):
    path = zipped(tmp_path / "a.zip", FEED | {"feed/shapes.txt": SHAPES})
    with pytest.warns(InputWarning, match="route_type = 1"):
        assert steps(path) == 9
    assert steps(path, where={"route_type": 1}) == 4
    assert steps(path, where={"route_short_name": 77}) == 5


def test_a_feed_without_shapes_runs_from_station_to_station(tmp_path):
    with pytest.warns(InputWarning):
        layout = build(zipped(tmp_path / "a.zip", FEED))
    assert (layout.pieces, layout.tunnel_length_m) == (1, approx(9 * STEP_M))


def test_a_shape_of_one_point_is_warned_about(tmp_path):
    with pytest.warns(InputWarning, match="left out: M"):
        build(save(tmp_path, "shapes.txt", SHAPES.replace("m,0,0,1", "M,0,0,1")))


def test_directions_that_are_drawn_apart_are_warned_about(tmp_path):
    back = "back,0.00005,0.004,1\nback,0.00005,0,2\n"
    with pytest.warns(InputWarning, match="two directions"):
        build(save(tmp_path, "shapes.txt", SHAPES + back))
    short_spurs = "x,0,0,1\nx,0,-0.001,2\ny,0,-0.001,1\ny,0,-0.002,2\n"
    assert steps(save(tmp_path, "shapes.txt", SHAPES + short_spurs)) == 11
    same_way = "back,0,0.004,1\nback,0,0.001,2\nback,0,0,3\n"
    assert steps(save(tmp_path, "shapes.txt", SHAPES + same_way)) == 9
