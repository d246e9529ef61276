import pytest
from pytest import approx

from scenarios.errors import InputError
from tests.scenarios.making import build, link_lengths, save
from tests.scenarios.samples import DOT, SURPAC

CROWD = str(set(range(7100)))


@pytest.mark.parametrize(
    ("body", "links"),
    [
        ("a -- b -- c; c -- d", "ab bc cd"),
        ("a->b b->a\nb->c", "ab bc"),
        ("a -- {b c}; {d; e} -- a", "ab ac ad ae"),
        ("a, b -- c", "ac bc"),
        ("subgraph s { rankdir=LR; a -- b } c -- subgraph s {}", "ab ac bc"),
        ('"a":p1:n -- "" + "b":"p 2" [label="x -- y; ]", color=red][bold]', "ab"),
        ("// a -- z\n# 1 file\n/* a -- y */ a -- b [label=<<b>c -- d</b>>]", "ab"),
        ("NODE [shape=box, height=2]; a -- b; edge [style=invis]; b -- c", "ab"),
        ("{ edge [style=invis] a -- c } a -- b", "ab"),
    ],
)
def test_dot_statements_give_their_links(tmp_path, body, links):
    layout = build(save(tmp_path, "a.dot", f'strict graph "site 1" {{ {body} }}'))
    assert sorted(map("".join, link_lengths(layout))) == links.split()


def test_dot_lengths_are_stated_and_never_taken_from_the_drawing(tmp_path):
    path = save(tmp_path, "a.gv", DOT)
    assert link_lengths(build(path)) == {("Süd", "hub"): 70, ("face 1", "hub"): 120.5}
    assert build(path).positions_m is None
    assert build(path, columns={"length": "len"}).tunnel_length_m == 4
    assert build(path, units="m").positions_m[1].tolist() == [60, 0, 0]


def test_surpac_strings_have_their_northing_first(tmp_path):
    path = save(tmp_path, "a.str", SURPAC)
    layout = build(path)
    assert (layout.pieces, layout.tunnel_length_m) == (1, approx(130 + 200 + 50))
    assert layout.positions_m[0].tolist() == [1000, 7000, 50]
    assert build(path, layers="2").tunnel_length_m == approx(50)
    assert build(path, where={"d1": "decline"}).tunnel_length_m == approx(130)


def test_surpac_breaks_and_ends_need_no_zeros(tmp_path):
    text = "title\n0\n1,0,0,0\n1,30,0,0\n0,,,,\n1,30,20,0\n1,30,0,0\n0\nEND\n"
    assert build(save(tmp_path, "a.str", text)).tunnel_length_m == approx(50)


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.dot", "graph { a -- b", "line 1: .* the end of the file"),
        ("a.dot", 'graph {\na -- "b }', "line 2: is cut off"),
        ("a.dot", "graph " + "{" * 101 + "}" * 101, "100 levels"),
        ("a.dot", f"graph {{ {CROWD} -- {CROWD} }}", "limit"),
        ("a.str", SURPAC.partition("0, 0, 0, 0,\n")[0], "cut off"),
        ("a.str", SURPAC.replace("1200.0", "12OO"), "line 7: is not a string number"),
        ("a.str", b"level 3,1-Jan-26,,\n0,0,0,0\n\0\0\0\1@", "binary"),
        ("a.svx", "*begin cave", "Survex.*survexport"),
        ("a.th", "survey cave", "Therion.*_SPLAY = 0"),
        ("a.dat", "Cave\r\nSURVEY NAME: A\r\nFROM TO LENGTH\r\nA1 A2 30", "Compass"),
        ("a.osm.pbf", b"\0\0", "osmium"),
    ],
    ids=lambda value: value if len(value) < 10 else "",
)
def test_what_cannot_be_read_is_named(tmp_path, name, content, message):
    with pytest.raises(InputError, match=f"{name}: .*{message}"):
        build(save(tmp_path, name, content))
