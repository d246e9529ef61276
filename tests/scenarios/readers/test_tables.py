import numpy as np
import openpyxl
import pytest
from pytest import approx

from scenarios.errors import InputError, InputWarning
from scenarios.layouts import link_sensors
from tests.scenarios.making import build, link_lengths, save
from tests.scenarios.samples import LINKS, NODES

PLACES = [[0, 0, 0], [100.5, 0, 0], [100.5, 1200.25, -30]]
LENGTHS = {("007", "Süd"): 100.5, ("C", "Süd"): 1200.25}


def with_header(change):
    return lambda text: change(text.split("\n")[0]) + text[text.index("\n") :]


SAVED_FORMS = {
    "clean": lambda text: text,
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.replace(",", "\t").encode("utf-16"),
    "utf-16 unmarked": lambda text: text.encode("utf-16-be"),
    "cp1252": lambda text: text.encode("cp1252"),
    "crlf": lambda text: text.replace("\n", "\r\n"),
    "cr": lambda text: text.replace("\n", "\r"),
    "decimal commas": lambda text: text.replace(",", ";").replace(".", ","),
    "grouped": lambda text: text.replace("1200.25", '"1,200.25"'),
    "grouped by dots": lambda t: t.replace(",", ";").replace(".", ",").replace("1200", "1.200"),
    "spaces": lambda text: text.replace(",", "   "),
    "spaces and commas": lambda text: text.replace(",", " ").replace(".", ","),
    "stray spaces": lambda text: text.replace(",", " , "),
    "empty rows": lambda text: text.replace("\n", "\n\n,,,\n"),
    "empty columns": lambda text: text.replace("\n", ",,\n"),
    "title": lambda text: "Level 3, east side\n\n" + text,
    "comments": lambda text: "# survey\n" + text + "# end, at last\n",
    "separator hint": lambda text: "sep=|\n" + text.replace(",", "|"),
    "totals": lambda text: text + "Total,201,1200.25,1\n",
    "dashes": with_header(lambda header: header + "\n-,-,-,-"),
    "capitals": with_header(str.upper),
    "no header": with_header(lambda _: ""),
}


@pytest.mark.parametrize("form", SAVED_FORMS)
def test_tables_read_the_same_however_they_were_saved(tmp_path, form):
    nodes, links = (
        save(tmp_path, f"{k}.csv", SAVED_FORMS[form](t)) for k, t in enumerate([NODES, LINKS])
    )
    layout = build(nodes)
    assert (layout.ids, layout.positions_m.tolist()) == (("007", "Süd", "C"), PLACES)
    assert link_lengths(build(links=links)) == link_lengths(build(nodes, links=links)) == LENGTHS


@pytest.mark.parametrize(
    ("text", "metres"),
    [
        ("Source,Target,Length (ft)\na,b,100", 30.48),
        ("u,v,distance_km\n1,2,0.25", 250),
        ("FromNode,ToNode,length\na,b,100 ft", 30.48),
        ("from,to,length\n,,km\na,b,2", 2000),
        ("A,B,40\nB,C,60", 100),
        ("1 2 40\n2 3 60", 100),
        ("1.0e+00 2.0e+00 4.0e+01\n2.0e+00 3.0e+00 6.0e+01", 100),
        ('WKT, id\n"LINESTRING (0 0, 0 30, 0 70)", 1', 70),
        ("id,X (UTM 33N),Y (UTM 33N),next\na,0,0,b\nb,30,40,", 50),
        ("x1,y1,x2,y2\n0,0,30,40\n30,40,30,90", 100),
        ("from,to,from_x,from_y,to_x,to_y\na,b,0,0,30,40", 50),
        ("id,x,y,parent\na,0,0,\nb,30,40,a", 50),
        ('id,x,y,neighbours\na,0,0,"b, c"\nb,30,40,a\nc,0,10,a', 60),
        ('WKT,id\n"MULTILINESTRING Z ((0 0 0, 0 30 40))",1', 50),
    ],
)
def test_usual_tables_give_their_length(tmp_path, text, metres):
    assert build(save(tmp_path, "t.csv", text)).tunnel_length_m == approx(metres)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("id,x,y\na,0,0\nb,5,5\na,9,9", 'line 4, id: the duplicate id "a" is also on line 2'),
        ("id,x,y\na,0,0\nb,NaN,5", 'line 3, x: "NaN" is not a usable number'),
        ("id,x,y\na,0,0\nb,,5", "line 3, x: the number is missing"),
        ("id,x,y\na,0,0\nb,1,5,2,5", "line 3: has 5 cells"),
        ("id,x,y\na,13.4012,52.5\nb,13.4112,52.51", "degrees or metres. Set layout.units"),
        ("id,lat,lon\na,52.5,13.4\nb,525,13.4", "line 3, lat: 525 is out of range"),
        ("id,x,x,y\na,1,2,3", "two columns"),
        ("id,ost,nord\na,0,0\nb,5,5", "layout.columns"),
        ("0 0 5\n100 7 5\n250 3 5", "ids or x"),
        ("from,to,length\na,b,-3", 'line 2, length: "-3" is negative'),
        ("from,to,length\na,b,3 kg", 'line 2, length: "3 kg"'),
        ("from,to,length\na,b,3 m\nb,c,4 ft", "line 3, length: .* one unit"),
        ("from,to,length\na,b,3\nb,c", "line 3: .* cut off"),
        ('from,to\na,"b\nb,c\n', "line 2: a quote"),
        ("from;to;length\na;b;1.234", "1234 or 1.234. Set layout.decimal"),
        ("from;to;length\na;b;1,5\nb;c;2.5", "line 3, length"),
        ("from,to,loss\na,b,30", "between 0 and 1"),
        ("from,to\na,b\nb,#N/A", "line 3, to: .* not an id"),
        ("from,to\nä,ö\nö,ü\n".encode() + b"\xe4,b", "line 4: is not UTF-8"),
        ("from,to,length (kg)\na,b,3", '"kg" is not a unit of length'),
        ("from,to\n", "no rows"),
        ("", "is empty"),
    ],
)
def test_bad_tables_are_refused_with_the_place(tmp_path, text, message):
    with pytest.raises(InputError, match=f"t.csv: .*{message}"):
        build(save(tmp_path, "t.csv", text))


@pytest.mark.parametrize(("mark", "metres"), [(".", 1.234), (",", 1234)])
def test_the_decimal_setting_settles_an_ambiguous_number(tmp_path, mark, metres):
    table = save(tmp_path, "t.csv", "from;to;length\na;b;1.234")
    assert build(table, decimal=mark).tunnel_length_m == metres


def test_columns_can_be_named_or_numbered(tmp_path):
    table = save(tmp_path, "t.csv", "Bez,Ost,Nord\na,0,0\nb,5,7")
    layout = build(table, columns={"id": 1, "x": "ost", "y": "Nord"}, units="km")
    assert (layout.ids, layout.positions_m[1].tolist()) == (("a", "b"), [5000, 7000, 0])
    with pytest.raises(InputError, match='no column "Hoehe"'):
        build(table, columns={"x": "ost", "y": "Nord", "z": "Hoehe"})


def test_a_link_to_no_node_is_refused(tmp_path):
    links = save(tmp_path, "l.csv", "from,to\n007,Süd\nSüd,D")
    with pytest.raises(InputError, match=r'l\.csv: line 3: the link names "D"'):
        build(save(tmp_path, "n.csv", NODES), links=links)


def test_ids_that_a_spreadsheet_changed_still_match(tmp_path):
    layout = build(
        save(tmp_path, "n.csv", NODES), links=save(tmp_path, "l.csv", "from,to\n7.0,SÜD")
    )
    assert link_lengths(layout) == {("007", "Süd"): 100.5}


@pytest.mark.parametrize("links", ["0 1\n1 2", "1 2\n2 3"])
def test_links_go_by_row_number_where_there_are_no_ids(tmp_path, links):
    nodes = save(tmp_path, "n.txt", "0 0\n30 40\n30 100")
    assert build(nodes, links=save(tmp_path, "l.txt", links)).span_length_m.tolist() == [50, 60]


def test_row_numbers_that_fit_either_base_need_a_setting(tmp_path):
    nodes, links = save(tmp_path, "n.txt", "0 0\n30 40\n30 100"), save(tmp_path, "l.txt", "1 2")
    with pytest.raises(InputError, match="number_from"):
        build(nodes, links=links)
    assert build(nodes, links=links, number_from=0).tunnel_length_m == 60


def test_kilometres_beside_degrees_need_their_unit(tmp_path):
    nodes = save(tmp_path, "n.csv", "id,lon,lat\na,0,0\nb,0.01,0")
    links = save(tmp_path, "l.csv", "from,to,length\na,b,1.2")
    with pytest.raises(InputError, match="length_units"):
        build(nodes, links=links)
    assert build(nodes, links=links, length_units="km").tunnel_length_m == 1200


def test_each_node_sends_as_far_as_its_longest_link(tmp_path):
    layout = build(save(tmp_path, "l.csv", "from,to,length\na,b,30\nb,c,70\nb,a,30\nc,d,"))
    assert link_sensors(layout).send_radius_m.tolist() == [30, 70, 70, 100]
    with pytest.warns(InputWarning, match="radio.radius does nothing"):
        link_sensors(layout, 500)


def test_a_loss_given_once_holds_both_ways(tmp_path):
    layout = build(save(tmp_path, "l.csv", "from,to,PDR (%)\na,b,90\nc,b,75"))
    assert link_sensors(layout).link_loss == approx(np.array([[0.1, 0.1], [0.25, 0.25]]))


def test_with_a_spacing_links_are_tunnels_and_junctions_keep_their_names(tmp_path):
    table = save(tmp_path, "l.csv", "from,to,length\nhub,a,250\nhub,b,100\nhub,s1,150\ns1,hub,150")
    layout = build(table, spacing="100 m")
    assert (layout.kind, layout.tunnel_length_m) == ("tunnels", approx(500))
    assert sorted(layout.ids) == ["a", "b", "hub", "s1", "s2", "s3", "s4"]


def test_tunnels_need_lengths(tmp_path):
    with pytest.raises(InputError, match="line 2: the link has no length"):
        build(save(tmp_path, "l.csv", "from,to\na,b"), spacing="50 m")


def test_a_ring_without_coordinates_is_sketched_as_a_circle(tmp_path):
    rows = "".join(f"n{k},n{(k + 1) % 30}\n" for k in range(30))
    layout = build(save(tmp_path, "l.csv", "from,to\n" + rows))
    radii = np.linalg.norm(layout.map_positions() - layout.map_positions().mean(axis=0), axis=1)
    assert not layout.to_scale
    assert radii == approx(radii.mean(), rel=0.05)


def test_a_workbook_may_hold_nodes_and_links_beside_other_sheets(tmp_path):
    book = openpyxl.Workbook()
    sheets = {
        "Read me": [["Surveyed in May"]],
        "Links": [["Airways"], [], ["From", "To", "Length"], [1, "007", 55.125]],
        "Nodes": [[None, "ID", "Easting", "Northing"], [None, 1, 0, 0], [None, "007", 30, 40]],
    }
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(tmp_path / "mine.xlsx")
    layout = build(tmp_path / "mine.xlsx")
    assert link_lengths(layout) == {("007", "1"): 55.125}
    assert layout.positions_m[1].tolist() == [30, 40, 0]
    assert build(tmp_path / "mine.xlsx", layers="nodes").kind == "positions"


def test_a_workbook_with_a_cell_in_the_far_corner_is_refused(tmp_path):
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1048576"] = "x"
    book.save(tmp_path / "far.xlsx")
    with pytest.raises(InputError, match="stray cells"):
        build(tmp_path / "far.xlsx")


def test_too_many_rows_are_refused(tmp_path):
    with pytest.raises(InputError, match="2,000,000 nodes"):
        build(save(tmp_path, "t.csv", "x,y\n" + "1,2\n" * 2_100_000))
