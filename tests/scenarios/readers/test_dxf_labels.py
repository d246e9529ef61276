"""Text in a drawing names a place only where it can mean no other."""

import ezdxf
import pytest
from ezdxf.enums import TextEntityAlignment

from tests.scenarios.making import build


def drawing(folder, *labels):
    """A T of 600 m and 250 m, with a point at 130 m. Labels are 2 m high."""
    document = ezdxf.new(units=6)
    space = document.modelspace()
    space.add_lwpolyline([(0, 0), (200, 0), (300, 0), (600, 0)])
    space.add_line((300, 0), (300, 250))
    space.add_point((130, 0))
    for text, place in labels:
        if "\\" in text:
            space.add_mtext(text, dxfattribs={"insert": place, "char_height": 2, "layer": "Names"})
        else:
            label = space.add_text(text, height=2, dxfattribs={"layer": "Names"})
            label.set_placement(place, align=TextEntityAlignment.RIGHT)
            label.dxf.insert = place[0] - 20, place[1]
    document.saveas(folder / "t.dxf")
    return folder / "t.dxf"


def test_labels_name_ends_junctions_and_points_and_move_no_sensor(tmp_path):
    bare = build(drawing(tmp_path))
    labels = ("Portal", (-1, 2)), (r"{\fArial|b1;Pit}\Pbottom", (301, 2)), ("Sub 1", (131, 1))
    path = drawing(tmp_path, *labels)
    layout = build(path)
    assert layout.ids == bare.ids
    assert layout.positions_m == pytest.approx(bare.positions_m)
    layout = build(path, sensors_at_places=True, layers=["0", "Names"])
    east_m = {
        name: layout.positions_m[layout.index_of(name), 0] for name in layout.gazetteer.places
    }
    assert east_m == pytest.approx({"Portal": 0, "Pit bottom": 300, "Sub 1": 130})
    assert not build(path, layers=["0"]).gazetteer.places


@pytest.mark.parametrize(
    "labels",
    [
        [("Main road", (450, 1))],
        [("Bend", (200, 1))],
        [("Scale 1:500", (600, 30))],
        [("Face", (600, 1)), ("Fan", (600, -2))],
        *([(text, (600, 1))] for text in ("7", "-120.5", "600 m", "RL 1250.0", "Q=35")),
    ],
)
def test_other_text_names_nothing(tmp_path, labels):
    assert not build(drawing(tmp_path, *labels)).gazetteer.places
