"""Surveys of received power, however they were saved."""

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from scenarios.errors import InputError
from scenarios.readers.signal_survey import read_signal_survey
from tests.scenarios.making import save


def read(folder, content, **options):
    notes = []
    return read_signal_survey(save(folder, "walk.csv", content), notes, **options), notes


@pytest.mark.parametrize(
    "content",
    [
        "distance,rssi\n10,-60.5\n25,-70\n",
        "Walk test, level 3\n\nRSSI (dBm);Distance from gateway [m]\n-60,5;10\n−70;25\n",
        "time\tdist_km\tSignal strength\tsnr\n9:00\t0.01\t-60.5 dBm\t9\n9:01\t0.025\t-70 dBm\t3\n",
        "# distance rssi\n10 -60.5\n25 -70\n",
        "10,-60.5\n25,-70\n",
        "distance,rssi\r\n10,-60.5\r\n25,-70\r\n".encode("utf-16"),
    ],
)
def test_a_walk_test_reads_alike_in_any_dress(tmp_path, content):
    survey, _ = read(tmp_path, content)
    assert (survey.length_m, survey.rssi_dbm) == (approx([10, 25]), approx([-60.5, -70]))


def test_a_workbook_gives_the_sheet_that_holds_the_survey(tmp_path):
    book = pytest.importorskip("openpyxl").Workbook()
    book.active.append(["Walked on Monday"])
    sheet = book.create_sheet("walk")
    for row in (["Distance (ft)", "RSSI"], [100, -60]):
        sheet.append(row)
    book.save(tmp_path / "walk.xlsx")
    assert read_signal_survey(tmp_path / "walk.xlsx", []).length_m == approx([30.48])


def test_an_unclear_decimal_mark_is_asked_for_by_its_option(tmp_path):
    content = "distance;rssi\n1,250;-60\n"
    with pytest.raises(InputError, match="Set --decimal"):
        read(tmp_path, content)
    assert read(tmp_path, content, decimal=",")[0].length_m == approx([1.25])


def test_frames_that_went_unheard_are_counted(tmp_path):
    survey, notes = read(tmp_path, "distance,rssi\n10,-60\n900,\n950,NaN\n")
    assert list(survey.lines) == [2] and "2 rows with no RSSI" in notes[-1]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("where,how\n10,-60\n", "needs columns headed distance and rssi"),
        ("from,to\na,b\n", "needs columns headed distance and rssi"),
        ("distance,rssi\n10,-60\n20,72\n", 'line 3, rssi: "72" is not a power'),
        ("distance,rssi\n-10,-60\n", "line 2, distance"),
        ("distance (furlongs),rssi\n10,-60\n", "not a unit of length"),
        ("distance,rssi\n10,\n", "no row has an RSSI"),
    ],
)
def test_a_bad_survey_is_refused_with_its_cause(tmp_path, content, words):
    with pytest.raises(InputError, match=words):
        read(tmp_path, content)


@given(st.sampled_from(["", "distance,rssi\n", "from;to;rssi\n"]), st.text('019-.,; \n"ab#'))
def test_any_text_is_read_or_refused(tmp_path, header, body):
    try:
        survey, _ = read(tmp_path, header + body)
    except InputError as error:
        assert "walk.csv" in str(error)
    else:
        assert len(survey.lines) == len(survey.rssi_dbm) > 0
