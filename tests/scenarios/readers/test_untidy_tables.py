"""Tables as other tools and people write them: each gives its true layout, or is refused."""

import numpy as np
import openpyxl
import pytest
from pytest import approx

from scenarios.errors import InputError, InputWarning
from scenarios.layouts import link_sensors
from tests.scenarios.making import build, link_lengths, save

PLACES = [[0, 7, -40], [120, 9, -45], [250, 30, -60]]


def rows(separator=" ", ids=False, end=""):
    cells = [[f"n{k}"] * ids + list(map(str, place)) for k, place in enumerate(PLACES)]
    return "".join(separator.join(row) + end + "\n" for row in cells)


@pytest.mark.parametrize("sign", ["#", "##", "%", "//", ";", "!", "*", "--"])
@pytest.mark.parametrize(("gap", "separator"), [(" ", " "), ("", " "), (" ", ","), ("\t", "\t")])
def test_a_header_may_stand_behind_any_comment_sign(tmp_path, sign, gap, separator):
    header = sign + gap + separator.join(["Y", "X", "Z"])
    text = f"{sign} x and y of the motes\n{header}\n{rows(separator)}"
    assert build(save(tmp_path, "t.txt", text)).positions_m[:, [1, 0, 2]].tolist() == PLACES


@pytest.mark.parametrize(
    "text",
    [
        "# name, x, y, z\n" + rows(ids=True),
        "# name x y z\n" + rows(",", ids=True),
        "% Columns: <id> <x> <y> <z>\n% in metres\n" + rows("\t", ids=True),
        "# id x (m) y (m) z [m]\n" + rows(ids=True),
        "# the node has x y in m\n" + rows(ids=True),
        "# licence\n" * 80 + "id x y z\n" + rows(ids=True),
        "# id,y,x\nid,x,y,z\n" + rows(",", ids=True),
        "#,X,Y,Z\n" + rows(",", ids=True),
        "# X Y Z\n" + rows(ids=True),
        "Node ID   X   Y   Z\n" + rows(ids=True),
        "Bez,x_location,y_location,z_location,x_velocity\n" + rows(",", ids=True, end=",1"),
        "Tag,Mine Easting (m),Mine Northing (m),Floor elevation (m)\n" + rows(",", ids=True),
        "".join(f",,{row}\n" for row in rows(",", ids=True).split()),
        "Level 3\n" + "".join(f",{row}\n" for row in ["Bez,x,y,z", *rows(",", ids=True).split()]),
        rows(",", ids=True, end=",,").replace("-45,,", "-45,,mains"),
        rows(ids=True).replace("-45", "-45 by the fan"),
    ],
)
def test_untidy_tables_of_nodes_give_their_ids_and_places(tmp_path, text):
    layout = build(save(tmp_path, "t.txt", text))
    assert (layout.ids, layout.positions_m.tolist()) == (("n0", "n1", "n2"), PLACES)


@pytest.mark.parametrize(
    ("text", "metres"),
    [
        ("From,To,Length,Unit\na,b,100,ft\nb,c,200,Feet", 91.44),
        ("From,To,Length,Unit\na,b,100,ft\nb,c,2,km", 2030.48),
        ("From,To,Length unit,Bore,Bore unit,Length\na,b,km,90,mm,2", 2000),
        ("From,To,Length (m),Unit\na,b,100,mm", 100),
        ("From,To,Length,Unit\na,b,100,North 2", 100),
        ("id,x,y,units,parent\na,0,0,ft,\nb,300,400,ft,a", 152.4),
        ("From junction,To junction,Metres\na,b,70", 70),
        ("From,To,Width (m),Roadway length (ft)\na,b,4,100", 30.48),
        ("from_stop_id,to_stop_id,start_time,end_time,TrackLength\na,b,1,2,70", 70),
        ("from,to,length\na,b,30\n! closed in May\nb,c,40\n", 70),
        ("A,B,70\nC,D,30", 100),
        ("Start shaft,End shaft,70\nEnd shaft,face,30", 100),
        ("node a 0 0\nnode b 30 40\nnode c 30 90\nlink a b\nlink b c", 100),
        ("type,id,x,y,from,to\nnode,a,0,0,,\nnode,b,30,40,,\nlink,1,,,a,b", 50),
        ("id,x,y\na,0,0\nb,30,40\n\nLinks\nfrom,to\na,b", 50),
        ("from,to\n!a1,*b\n*b,!c\n", None),
    ],
)
def test_untidy_tables_of_links_give_their_length(tmp_path, text, metres):
    assert build(save(tmp_path, "t.csv", text)).tunnel_length_m == approx(metres)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("From,To,Length,Unit\na,b,1,ft\nb,c,2,chains", 'line 3, Length: its unit "chains"'),
        ("old_x,old_y,new_x,new_y\n0,0,1,1\n5,5,6,6", "layout.columns"),
        ("Survey mark X Y Z\nn0 0 7 -40\nn1 9 9 -40", "5 words above 4 columns"),
        ("from,to\n1,2\n2,3\n1,-98.5", 'line 4, to: "-98.5" is not an id'),
        ("gain 1 2 -60\ngain 2 1 -61\ngain 2 3", "line 3: a gain row"),
        ("gian 1 2 -60\ngain 2 1 -61\ngain 2 3 -70", "line 1: is not a gain"),
        ("shape_id,shape_pt_lat,shape_pt_lon\na,0,0\na,0,0.01", "lacks shape_id or"),
        ("gain 1 2 -60\ngain 2 1 -61\ngian 2 3 -70", "line 3: is not a gain"),
    ],
)
def test_tables_that_could_be_misread_are_refused(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        build(save(tmp_path, "t.csv", text))


@pytest.mark.parametrize(
    "text",
    [
        "from,to,Pipe length old,Pipe length new\na,b,1,2",
        "from,to,Length,Unit\na,b,,chains",
        "from,to,packet length\na,b,127",
        "from,to,Length,Bore,Unit\na,b,,90,mm",
    ],
)
def test_a_doubtful_column_is_left_out_with_a_warning(tmp_path, text):
    with pytest.warns(InputWarning):
        assert build(save(tmp_path, "t.csv", text)).tunnel_length_m is None


def test_rows_of_unknown_kinds_are_warned_about_with_their_filter(tmp_path):
    path = save(tmp_path, "t.txt", "p sp 3 2\na 1 2 30\na 2 3 40")
    columns = {"from": 2, "to": 3, "length": 4}
    with pytest.warns(InputWarning, match='"column 1" = "a"'):
        build(path, columns=columns)
    assert build(path, columns=columns, where={"column 1": "a"}).tunnel_length_m == 70


def test_stops_are_positions_and_their_parents_are_not_links(tmp_path):
    text = "zone_id,stop_id,stop_lat,stop_lon,parent_station\n1,H,0,0,\n2,S,0,0.001,H\n3,T,0,0.002,"
    text = text.replace("parent_station", "parent_station,location_type") + ",0\n4,N,,,H,3"
    network = link_sensors(build(save(tmp_path, "stops.txt", text)))
    assert (network.layout.kind, network.layout.ids) == ("positions", ("H", "S", "T"))
    assert network.radius_m == approx(111.32, abs=0.01)


@pytest.mark.parametrize("columns", [{"id": 2, "x": 3, "y": 4}, {"id": 1, "x": 2, "y": 3}])
def test_column_numbers_count_a_workbooks_empty_columns(tmp_path, columns):
    book = openpyxl.Workbook()
    for row in (["Bez", "Ost", "Nord", "Teufe"], ["a", 10, 20, -5], ["b", 70, 100, -5]):
        book.active.append([None, *row])
    book.save(tmp_path / "t.xlsx")
    layout = build(tmp_path / "t.xlsx", columns=columns)
    assert (layout.ids, layout.positions_m[1].tolist()) == (("a", "b"), [70, 100, 0])


@pytest.mark.parametrize("columns", [{}, {"from": 2, "to": 3, "rssi": 4}])
def test_tossim_gains_are_links_and_noise_rows_are_not(tmp_path, columns):
    text = "gain 0 1 -70.5\ngain 1 0 -71\ngain 1 2 -90\ngain 2 1 -91\nnoise 0 -105.5 4\n"
    network = link_sensors(build(save(tmp_path, "linkgain.out", text), columns=columns))
    assert network.layout.ids == ("0", "1", "2")
    assert network.link_rssi_dbm == approx(np.array([[-70.5, -71], [-90, -91]]))


def test_tossim_gains_may_be_bare_and_join_a_table_of_places(tmp_path):
    gains = save(tmp_path, "topo.txt", "1 2 -54.0\n2 1 -55.0\n\n2 3 -60.0\n3 2 -64.0\n")
    assert link_sensors(build(gains)).link_rssi_dbm.tolist() == [[-54, -55], [-60, -64]]
    places = save(tmp_path, "topology.out", "1\t0.0\t0.0\n2\t3.0\t4.0\n3\t3.0\t24.0\n")
    assert link_lengths(build(places, links=gains)) == {("1", "2"): 5, ("2", "3"): 20}


@pytest.mark.parametrize(
    ("heading", "metres"),
    [
        ("Distance (Kms)", 1000),
        ("km_distance", 1000),
        ("Length_ft_2d", 0.3048),
        ("LENGTHFT", 0.3048),
        ("Length (yards)", 0.9144),
        ("Length (ft as built)", 0.3048),
        ("Length (3D)", 1),
        ("长度(km)", 1000),
    ],
)
def test_a_unit_counts_wherever_it_stands_in_a_heading(tmp_path, heading, metres):
    layout = build(save(tmp_path, "t.csv", f"FNODE_,TNODE_,{heading}\na,b,2\nb,c,3"))
    assert layout.tunnel_length_m == approx(5 * metres)


@pytest.mark.parametrize(
    ("text", "metres"),
    [
        ("id,x,y,Elevation (ft asl)\na,0,0,0\nb,0,0,100", 30.48),
        ("id,x (ft),y (ft),elev_m_msl\na,0,0,0\nb,0,0,100", 100),
        ("id,x,y,x_m,y_m\na,0,0,0,0\nb,1,1,30,40", 50),
        ("id,x,y,width,height\na,0,0,4,3\nb,30,40,4,90", 50),
        ("id,x,y,start,end\na,0,0,2021-03-01,2022-01-09\nb,30,40,2021-03-01,2023-05-02", 50),
        ("(0, 0)\n(30, 40)", 50),
        # A minute of latitude at the equator is 1,842.9 m.
        ("id,lat,lon\na,0°0'30\"N,9°E\nb,S 0° 0.5',9.0 E", 1842.9),
    ],
)
def test_two_nodes_stand_as_far_apart_as_their_table_says(tmp_path, text, metres):
    first, second = build(save(tmp_path, "t.csv", text)).positions_m
    assert np.linalg.norm(first - second) == approx(metres, rel=1e-4)


@pytest.mark.parametrize(
    "text",
    [
        "Here it is, as asked:\n```csv\nfrom,to,length\na,b,30\nb,c,20\n```\nRegards",
        "# Roads\n\n| From | To | Length |\n|:--|:-:|--:|\n| a | b | 30 |\n| b | c | 20 |\n\nEnd.",
        "+--+--+--+\n| from | to | len |\n+--+--+--+\n| a | b | 30 |\n| b | c | 20 |\n+--+--+--+",
        "+------+\n| Mine |\n+------+\nfrom,to,length\na,b,30\nb,c,20",
        "a -> b 30\nb -> c 20",
        "4 3\n1 2 30\n2 3 15\n2 4 5",
        "Start Easting,Start Northing,Start RL,End Easting,End Northing,End RL\n0,0,0,40,0,30",
        "X1,Y1,Start Elevation,X2,Y2,End Elevation\n0,0,0,40,0,30",
    ],
)
@pytest.mark.filterwarnings("error")
def test_pasted_and_counted_tables_give_their_length(tmp_path, text):
    assert build(save(tmp_path, "t.md", text)).tunnel_length_m == approx(50)


@pytest.mark.parametrize(
    "text",
    [
        "10 20 -54\n20 10 -55\n10 300 -60\n300 10 -60",
        "1 1 -9\n1 2 -54\n2 1 -55\n2 2 -9\n1 3 -60\n3 1 -60",
        "1 2 -54\n2 1 -55\n1 3 -60\n3 1 0",
        "gain 1 2 -54\ngain 2 1 -55\ngain 1 3 -215\ngain 3 1 -215",
    ],
)
def test_gains_are_links_whatever_their_ids(tmp_path, text):
    layout = build(save(tmp_path, "t.txt", text))
    assert (layout.kind, layout.node_count, len(layout.span_ends)) == ("links", 3, 2)


def test_numbered_places_on_a_small_field_are_not_links(tmp_path):
    places = np.random.default_rng(1).integers(0, 60, (50, 2)).tolist()
    text = "".join(f"{k} {x} {y}\n" for k, (x, y) in enumerate(places, 1))
    with pytest.warns(InputWarning, match="read as positions, which is a guess"):
        assert build(save(tmp_path, "t.txt", text)).positions_m[:, :2].tolist() == places


@pytest.mark.parametrize("text", ["1 5 0\n2 7 3\n3 1 9\n4 6 2", "5 0\n7 3\n1 9\n6 5"])
def test_a_few_places_that_pass_for_links_are_doubted(tmp_path, text):
    with pytest.warns(InputWarning, match="read as links, which is a guess"):
        build(save(tmp_path, "t.txt", text))


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("All lengths in feet\nfrom,to,length\na,b,30", 'length_units = "ft"'),
        ("# units: km\nx,y\n0,0\n30,40", 'layout.units = "km"'),
        ("Road,From,To,Length\nA,0,45,45\nA,45,90,45\nB,0,30,30", "distances along roadways"),
        ("0 0 1 45.5\n1 1 2 82\n2 1 3 30", "from = 2, to = 3, length = 4"),
        ("101 205\n205 310\n205 412", "{ from = 1, to = 2 }"),
        ("1 2 90\n1 3 80\n1 4 70", "from = 1, to = 2, length = 3"),
        ("x,y,Depth (m)\n0,0,5\n30,0,400", "so the layout is flat"),
        ("4 3 2\n1 2 30\n2 3 15\n2 4 5", "taken for the numbers of nodes and links"),
    ],
)
def test_a_table_that_may_mean_something_else_is_warned_of(tmp_path, text, warning):
    with pytest.warns(InputWarning, match=warning):
        build(save(tmp_path, "t.txt", text))


@pytest.mark.parametrize(
    ("text", "error"),
    [
        ("from,to,Length (1000 ft)\na,b,3", '"1000 ft" is not a unit'),
        ("1 sink 0 0\n2 relay 30 0\n3 relay 60 0", "a link's ends or a node's labels"),
        (",1,2,3,4\n1,0,5,7,9\n2,5,0,2,4\n3,7,2,0,2\n4,9,4,2,0", "is a matrix"),
        ("0 1 0 0\n1 0 1 0\n0 1 0 1\n0 0 1 0", "is a matrix"),
        ("x1,why,x2,y2\n0,0,30,40", "no usual headings"),
        ("lat,lon\n9.1E,52.5N\n9.2E,52.5N", "not a usable number"),
    ],
)
def test_a_table_with_no_safe_reading_is_refused(tmp_path, text, error):
    with pytest.raises(InputError, match=error):
        build(save(tmp_path, "t.txt", text))
