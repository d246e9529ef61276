"""Exports of live networks: one small network in each form, and what it settles in a scenario."""

import json
import math
import sqlite3
from contextlib import closing

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import beltsim
from beltsim import InputError

pytestmark = pytest.mark.filterwarnings("ignore::beltsim.InputWarning")

# name, role, short address
DEVICES = [
    ("Coordinator", "Coordinator", 0),
    ("Süd plug", "Router", 0x1111),
    ('hub "2" | east', "Router", 0x2222),
    ("gas", "EndDevice", 0x3333),
    ("door", "EndDevice", 0x4444),
]
NAMES = [name for name, _, _ in DEVICES]
# heard, by, LQI; device 9 has left
ROWS = [(1, 0, 100), (0, 1, 51), (2, 1, 24), (1, 2, 0), (3, 2, 0), (9, 0, 200)]
LOSSES = {(0, 1): (0.1, 0.02), (1, 2): (0.39, 0.39), (2, 3): (0.1, 0.1)}
TINY = {"image.size": "60 B"}


def address(device):
    return f"0x00124b00000000a{device}"


def raw():
    nodes = [
        {"ieeeAddr": address(k), "friendlyName": name, "type": role, "networkAddress": short}
        for k, (name, role, short) in enumerate(DEVICES)
    ]
    links = [
        {"source": {"ieeeAddr": address(a)}, "target": {"ieeeAddr": address(b)}, "linkquality": lqi}
        for a, b, lqi in ROWS
    ]
    return {"links": links, "nodes": nodes}


def raw_of_2019():
    links = [
        {"sourceIeeeAddr": address(a), "targetIeeeAddr": address(b), "lqi": lqi}
        for a, b, lqi in ROWS
    ]
    return {"nodes": raw()["nodes"], "links": links}


def graphviz(old=False):
    styles = {"C": "bold, filled", "R": "rounded, filled", "E": "rounded, dashed, filled"}
    lines = ["digraph G {", "node[shape=record];"]
    for k, (name, role, short) in enumerate(DEVICES):
        style = "" if old else f'style="{styles[role[0]]}", '
        second = role if old else f"{address(k)} (0x{short:04x})"
        lines.append(f'  "{address(k)}" [{style}label="{{{name}|{second}|Acme [v2]|now}}"];')
        lines += [
            f'  "{address(a)}" -> "{address(b)}" [weight=1, label="{lqi} (routes: 0x1111)"]'
            for a, b, lqi in ROWS
            if a == k
        ]
    return "\n".join([*lines, "}"])


def plantuml():
    cards = [
        f"card {address(k)} [\n{name}\n---\n{address(k)} (0x{short:04x})\n---\nnow\n]\n"
        for k, (name, _, short) in enumerate(DEVICES)
    ]
    arrows = [f"{address(a)} --> {address(b)}: {lqi}" for a, b, lqi in ROWS]
    return "\n".join(["' paste into a viewer", "@startuml", *cards, *arrows, "@enduml"])


def zha(redacted=False):
    def entry(k):
        _, role, short = DEVICES[k] if k < len(DEVICES) else ("", "Router", 0x9999)
        ieee = "**REDACTED**" if redacted else f"00:12:4b:00:00:00:00:a{k}"
        return {"ieee": ieee, "nwk": short, "device_type": role}

    def table(k):
        rows = [(entry(a), lqi) for a, b, lqi in ROWS if b == k]
        return [row | {"nwk": f"0x{row['nwk']:04X}", "lqi": str(lqi)} for row, lqi in rows]

    return [
        entry(k) | {"name": "Acme", "user_given_name": name, "lqi": 7, "neighbors": table(k)}
        for k, name in enumerate(NAMES)
    ]


def response(value):
    return {"data": {"routes": False, "type": "raw", "value": value}, "status": "ok"}


def logged(payload):
    other = '[2024-01-01 10:00:00] info: z2m: payload \'{"linkquality":3,"sta\n'
    return f"{other}info  MQTT publish: topic 'z/bridge/response/networkmap', payload '{payload}'\n"


CHAT = {"payload": {"message": 'Publish {"links":[{"de...'}, "topic": "bridge/logging"}
ZIGBEE = {
    "bare.json": json.dumps(raw(), indent=1),
    "2019.json": json.dumps(raw_of_2019()),
    "response.json": json.dumps(response(raw())),
    "string.json": json.dumps([CHAT, {"payload": response(json.dumps(raw()))}]),
    "lines.jsonl": f"{json.dumps(CHAT)}\n{json.dumps({'payload': response(raw())})}\n",
    "subscribed": f"zigbee2mqtt/bridge/response/networkmap {json.dumps(response(raw()))}",
    "z2m.log": logged(json.dumps(response(raw()))),
    "map.dot": graphviz(),
    "2018.gv": graphviz(old=True).replace("\n", " "),
    "graphviz.json": json.dumps(response(graphviz())),
    "graphviz.log": logged(graphviz()).replace("\n", "\nMar 18 19:10:43 pi npm[27]: "),
    "map.puml": plantuml(),
    "plantuml.log": logged(json.dumps(response(plantuml()))),
    "coloured.log": logged(json.dumps(raw())).replace(" ", "\u00a0").replace("info", "\x1b[32mi"),
    "zha.json": json.dumps({"id": 1, "type": "result", "result": zha()}),
}
MESHDIAG = """> meshdiag topology children
id:08 rloc16:0x2000 ext-addr:00000000000000a0 ver:4 - me - leader
    3-links:{ 09 }
    children: none
id:09 rloc16:0x2400 ext-addr:00000000000000a1 - br
    1-links:{ 08 }
    children:
        rloc16:0x2401 lq:2, mode:-
        rloc16:0x2402 lq:0, mode:rn
Done
"""
CHILD_TABLE = """> meshdiag childtable 0x2400
rloc16:0x2401 ext-addr:00000000000000c1 ver:4
    rx-on:no type:mtd full-net:no
    rss - ave:-82 last:-80 margin:18
    err-rate - frame:46.00% msg:0.76%
Done
"""
A0, A1, C1 = (f"00000000000000{end}" for end in ("a0", "a1", "c1"))


def old_diagnostics():
    def router(address, own, other, heard, children):
        routes = [
            {"RouteId": own, "LinkQualityIn": 0, "LinkQualityOut": 0},
            {"RouteId": other, "LinkQualityIn": heard, "LinkQualityOut": 2},
        ]
        return {
            "ExtAddress": address.upper(),
            "Rloc16": own * 1024,
            "Route": {"RouteData": routes},
            "LeaderData": {"LeaderRouterId": 8},
            "NetworkData": "03090000010324000" + "0" * 5,  # ::/0, by way of 0x2400
            "ChildTable": children,
        }

    children = [{"ChildId": k + 1, "Mode": {"RxOnWhenIdle": k}} for k in range(2)]
    return [router(A0, 8, 9, 3, []), router(A1, 9, 8, 1, children)]


def new_diagnostics():
    child = {"rloc16": "0x2401", "extAddress": C1, "linkMargin": 18, "frameErrorRate": 0.46}
    reports = [
        {"extAddress": A0, "rloc16": "0x0400", "created": "2025-01-01"},
        {"extAddress": A0, "rloc16": "0x2000", "created": "2025-01-02", "isLeader": True},
        {
            "extAddress": A1,
            "rloc16": "0x2400",
            "created": "2025-01-02",
            "isBorderRouter": True,
            "route": {"routeData": [{"routeId": 8, "linkQualityIn": 1, "linkQualityOut": 3}]},
            "children": [child],
            "childTable": [{"childId": k + 1, "mode": {"rxOnWhenIdle": bool(k)}} for k in range(2)],
        },
    ]
    return {"data": [{"id": "x", "type": "networkDiagnostics", "attributes": e} for e in reports]}


@pytest.fixture
def write(tmp_path):
    def write(name, text, encoding="utf-8"):
        (tmp_path / name).write_bytes(text.encode(encoding))
        return tmp_path / name

    return write


@pytest.fixture
def export(write):
    return write("map.json", ZIGBEE["response.json"])


def losses(layout):
    table = layout.link_table()
    rows = zip(table["from"], table["to"], table["loss"], table["loss_back"], strict=True)
    return {
        way: loss for a, b, *both in rows for way, loss in zip([(a, b), (b, a)], both, strict=True)
    }


def assert_is_our_network(layout):
    assert layout.roles == {"coordinator": NAMES[:1], "router": NAMES[1:3], "end device": NAMES[3:]}
    expected = {(NAMES[a], NAMES[b]): there for (a, b), (there, _) in LOSSES.items()}
    expected |= {(NAMES[b], NAMES[a]): back for (a, b), (_, back) in LOSSES.items()}
    assert losses(layout) == approx(expected)
    assert layout.tunnel_length_m is None


@pytest.mark.parametrize("name", ZIGBEE)
def test_every_form_of_a_zigbee_map_gives_the_same_network(write, name):
    assert_is_our_network(beltsim.layout(write(name, ZIGBEE[name])))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("name", ["bare.json", "map.dot", "map.puml"])
def test_encodings_and_line_ends_change_nothing(write, name, encoding):
    assert_is_our_network(beltsim.layout(write(name, ZIGBEE[name].replace("\n", "\r\n"), encoding)))


@given(st.sampled_from(sorted(ZIGBEE)), st.floats(0.02, 0.999))
def test_a_truncated_export_is_refused_or_read_whole(tmp_path_factory, name, share):
    path = tmp_path_factory.mktemp("cut") / name
    path.write_text(ZIGBEE[name][: int(share * len(ZIGBEE[name]))], encoding="utf-8")
    try:
        layout = beltsim.layout(path)
    except InputError:
        return
    assert_is_our_network(layout)


@pytest.mark.parametrize("name", ZIGBEE)
def test_the_error_says_that_an_export_is_cut_off(write, name):
    with pytest.raises(InputError, match="cut off"):
        beltsim.layout(write(name, ZIGBEE[name][:-60]))


def test_a_list_of_devices_that_lacks_its_beginning_is_refused(write):
    with pytest.raises(InputError, match="cut off"):
        beltsim.layout(write("zha.json", json.dumps(zha())[300:]))


def test_the_earliest_map_lists_each_device_with_its_parent(write):
    rows = [
        {"ieeeAddr": address(k), "nwkAddr": k, "lqi": 100, "parent": address(k - 1)} for k in (1, 2)
    ]
    roles = beltsim.layout(write("map.json", json.dumps(rows))).roles
    assert roles == {
        "coordinator": [address(0)],
        "router": [address(1)],
        "end device": [address(2)],
    }


def test_redacted_diagnostics_are_joined_by_short_address(write):
    layout = beltsim.layout(write("device.json", json.dumps({"data": zha(redacted=True)[1]})))
    assert layout.roles == {"coordinator": ["0x0000"], "router": ["Süd plug", "0x2222"]}
    assert any("neighbours of only 1 of 3" in warning for warning in layout.warnings)


def test_devices_of_one_name_stay_apart(write):
    text = ZIGBEE["bare.json"].replace('"door"', '"gas"')
    roles = beltsim.layout(write("map.json", text)).roles
    assert roles["end device"] == [f"gas ({address(3)})", f"gas ({address(4)})"]


@pytest.mark.parametrize(
    ("text", "child", "to_child"),
    [
        (MESHDIAG, "0x2401", 0.1),
        (MESHDIAG.replace("1-links:{ 08 }", "2-links:{ 08 07 }") + MESHDIAG, "0x2401", 0.1),
        (MESHDIAG + CHILD_TABLE, C1, 0.46),
        (json.dumps(old_diagnostics()), "0x2401", 0.1),
        (json.dumps(new_diagnostics()), C1, 0.46),
    ],
    ids=["topology", "twice", "child table", "old diagnostics", "new diagnostics"],
)
def test_every_form_of_a_thread_network(write, text, child, to_child):
    path = write("thread.txt", text)
    layout, found = beltsim.layout(path), beltsim.run(path, TINY)
    assert layout.roles == {"border router": [A1], "router": [A0], "end device": [child, "0x2402"]}
    expected = {(A1, A0): 0.01, (A0, A1): 0.3, (child, A1): 0.1, (A1, child): to_child}
    assert losses(layout) == approx(expected | {(A1, "0x2402"): 0.1, ("0x2402", A1): 0.1})
    assert (found.protocol, found.stations, found.status) == ("thread", [A1], "complete")
    assert any("1 device asleep" in warning for warning in found.warnings)


@pytest.mark.parametrize(
    "end", ["3-links:{ 0", "id:09 rloc16:0x24", "none\n", "children:\n", "lq:2"]
)
def test_a_truncated_topology_is_refused(write, end):
    with pytest.raises(InputError, match="cut off"):
        beltsim.layout(write("thread.txt", MESHDIAG[: MESHDIAG.index(end) + len(end)]))


def test_without_a_border_router_the_node_that_was_asked_stands_in(write):
    placed = beltsim.place(write("thread.txt", MESHDIAG.replace(" - br", "")))
    assert list(placed.stations) == [A0]
    assert any("names no border router" in warning for warning in placed.warnings)


def test_an_export_settles_the_stack_the_station_and_who_sleeps(export):
    result = beltsim.run(export, TINY)
    assert (result.protocol, result.stations, result.max_hops) == ("zigbee", ["Coordinator"], 3)
    assert (result.nodes, result.status, result.worst_node.id) == (4, "complete", "gas")
    table = result.node_table()
    assert [math.isnan(left) for left in table["battery_left_j"]] == [True, True, True, False]
    awake = beltsim.run(export, TINY | {"routing.leaves": []})
    assert result.radio_on_share < 0.5 < awake.radio_on_share
    said = " ".join(result.warnings)
    for words in ("stack is zigbee", "Coordinator is a station", "1 device: door", "from its LQI"):
        assert words in said


def test_a_network_may_have_no_battery(write):
    result = beltsim.run(write("device.json", json.dumps(zha()[1])), TINY)
    assert (result.status, result.worst_node) == ("complete", None)
    assert "(already there)" in repr(result)


def test_zha_brings_its_own_blocks(write):
    result = beltsim.run(write("zha.json", ZIGBEE["zha.json"]), TINY)
    assert result.scenario["protocol"]["preset"] == "zha"


@pytest.mark.parametrize(
    ("changes", "stations"),
    [
        ({"placement.at": [address(2)]}, [NAMES[2]]),
        ({"placement.at": ["0x1111"], "protocol.name": "flood"}, [NAMES[1]]),
        ({"placement.stations": 3}, NAMES[:3]),
        ({"placement.existing": ["gas"]}, ["gas"]),
    ],
)
def test_the_users_keys_win_also_over_a_saved_result(export, tmp_path, changes, stations):
    direct = beltsim.run(export, TINY | changes)
    assert direct.stations == stations
    assert direct.protocol == changes.get("protocol.name", "zigbee")
    assert not any("no effect" in warning for warning in direct.warnings)
    later = beltsim.run(beltsim.load(export, TINY), changes)
    assert (later.stations, later.elapsed_s) == (stations, direct.elapsed_s)


def test_a_method_that_cannot_keep_stations_says_so(export):
    placed = beltsim.place(export, 1, method="omss")
    assert any("omss need not keep Coordinator" in warning for warning in placed.warnings)


@pytest.mark.parametrize("changes", [{}, {"routing.leaves": [], "battery.mains": []}])
def test_a_saved_result_runs_again_as_it_was(export, tmp_path, changes):
    first = beltsim.run(export, TINY | changes)
    (tmp_path / "result.json").write_text(json.dumps(first.to_dict()))
    again = beltsim.run(tmp_path / "result.json")
    assert (again.scenario, again.energy_j) == (first.scenario, first.energy_j)


def test_a_device_without_a_link_is_left_out_or_attached(export):
    assert "door" not in beltsim.place(export, 4).stations
    with pytest.raises(InputError, match=r"layout\.unlinked"):
        beltsim.run(export, {"placement.at": ["door"]})
    result = beltsim.run(export, TINY | {"layout.unlinked": "attach"})
    assert (result.updated, result.stations) == (5, ["Coordinator"])


def test_the_users_curve_replaces_the_assumed_one(export):
    curve = {"layout.lqi_loss": {"0": "50 %", "100": 0}, "layout.unmeasured_loss": "20 %"}
    layout = beltsim.layout(export, curve)
    assert losses(layout)[NAMES[2], NAMES[1]] == approx(0.38)
    assert losses(layout)["gas", NAMES[2]] == approx(0.2)
    assert not any("LQI" in warning for warning in layout.warnings)


def test_positions_are_joined_by_name_or_address(export, write):
    rows = f"id,x,y\ngas,30,40\ncoordinator,0,0\n{address(2)},30,0\nSüd plug,10,0\npump,9,9\n"
    whole = beltsim.layout(write("all.csv", rows + "door,5,5\n"), {"layout.links": export})
    assert whole.tunnel_length_m == approx(70)
    assert any("pump" in warning for warning in whole.warnings)
    part = beltsim.layout(write("some.csv", rows.replace("gas", "fan")), {"layout.links": export})
    assert part.tunnel_length_m is None
    assert all(math.isfinite(x) for _, (x, _) in part.to_networkx().nodes(data="pos"))
    with pytest.raises(InputError, match="names no device"):
        beltsim.layout(write("other.csv", "id,x,y\na,0,0\nb,1,1\n"), {"layout.links": export})


def test_a_drawings_points_are_joined_too(export, write):
    points = [
        {
            "type": "Feature",
            "properties": {"name": name.replace(" ", "\u00a0"), "ieeeAddr": address(k)},
            "geometry": {"type": "Point", "coordinates": [10 * k, 0]},
        }
        for k, name in enumerate(NAMES)
    ]
    path = write("plan.json", json.dumps({"type": "FeatureCollection", "features": points}))
    for links, length_m in (export, 30), (write("links.csv", "from,to\nSüd plug,gas\n"), 20):
        layout = beltsim.layout(path, {"layout.links": links, "layout.units": "m"})
        assert layout.tunnel_length_m == approx(length_m)


def test_every_border_router_is_a_station(write):
    path = write("thread.txt", MESHDIAG.replace("leader", "leader - br"))
    assert beltsim.run(path, TINY).stations == [A0, A1]
    assert list(beltsim.place(path, 1).stations) == [A0]


def test_the_map_names_each_device(export):
    texts = {text.get_text() for text in beltsim.layout(export).map().axes[0].texts}
    assert set(NAMES) <= texts


def test_a_database_or_backup_is_refused_with_the_way_to_export(tmp_path, write):
    with closing(sqlite3.connect(tmp_path / "zigbee.db")) as database:
        database.execute("create table devices_v13 (ieee, nwk)")
    backup = {"metadata": {"format": "zigpy/open-coordinator-backup"}, "network_key": "c0ffee"}
    for path in tmp_path / "zigbee.db", write("backup.json", json.dumps(backup)):
        with pytest.raises(InputError, match="zha/devices") as refusal:
            beltsim.layout(path)
        assert "c0ffee" not in str(refusal.value)


def test_a_key_beside_the_map_reaches_no_result(write):
    text = json.dumps([{"network_key": "c0ffee"}, response(raw())])
    assert "c0ffee" not in json.dumps(beltsim.run(write("map.json", text), TINY).to_dict())


def test_a_table_of_lqi(write):
    text = "source,target,lqi\nc,a,100\na,c,51\na,b,24\n0x0000000000000000,c,0\n"
    expected = {("c", "a"): 0.02, ("a", "c"): 0.1, ("a", "b"): 0.39, ("b", "a"): 0.39}
    assert losses(beltsim.layout(write("links.csv", text))) == approx(expected)
    with pytest.raises(InputError, match="line 2, lqi"):
        beltsim.layout(write("wrong.csv", text.replace("100", "300")))


@pytest.mark.parametrize("count", [4, 30])
def test_delivery_ratios_without_a_header(write, count):
    pairs = [(a, b) for a in range(count) for b in range(count)]
    text = "".join(f" {a} {b} {({1: 0.9, -1: 0.6}).get(b - a, 0):.5f}\n" for a, b in pairs)
    layout = beltsim.layout(write("connectivity.txt", text))
    assert (layout.nodes, layout.links) == (count, count - 1)
    assert losses(layout)["2", "1"] == approx(0.4)


def test_full_width_letters_and_no_break_spaces_make_no_second_node(write):
    rows = ["from,to", "S-1,North hub", "North\u00a0hub,B2", "\uff22\uff12,\uff33\uff0d\uff11"]
    path = write("links.csv", "\n".join(rows))
    assert beltsim.layout(path).node_table()["id"] == ["S-1", "North hub", "B2"]
    assert list(beltsim.place(path, existing=["\uff22\uff12"]).stations) == ["B2"]


def test_a_survey_in_a_code_fence(write):
    table = "distance,rssi\n2,-46\n10,-59\n40,-70\n130,-80\n"
    fits = [
        beltsim.coverage({"radio": {"profile": "cc2420"}}, survey=write("survey.csv", text))
        for text in (table, f"```csv\n{table}```\n")
    ]
    assert fits[0].to_dict()["fit"] == fits[1].to_dict()["fit"]


@pytest.mark.parametrize(
    ("name", "nodes", "routers", "links", "pieces"),
    [
        ("zigbee2mqtt-response.json", 27, 3, 23, 7),
        ("zigbee2mqtt-websocket.json", 28, 7, 48, 1),
        ("zha-device.json", 48, 47, 47, 1),
    ],
)
def test_real_exports_have_their_true_counts(shared_data, name, nodes, routers, links, pieces):
    found = beltsim.layout(shared_data / "live" / name)
    counts = found.nodes, len(found.roles["router"]), found.links, found.pieces
    assert counts == (nodes, routers, links, pieces)
