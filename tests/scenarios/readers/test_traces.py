"""k7 traces, and the times in tables of links."""

import json

import numpy as np
import pytest
from pytest import approx

import beltsim
from scenarios.errors import InputError, InputWarning
from scenarios.site.layout import build_layout
from simulator.kernel.clock import SECOND
from simulator.kernel.timetable import DAY_NS

DAY = "2020-01-01"


def layout_of(path, **keys):
    return build_layout(beltsim.load({"layout": {"file": str(path), **keys}}).layout, 1)


def k7(tmp_path, rows, **header):
    """Each row is: seconds, src, dst, channel, pdr."""
    lines = [json.dumps(header), "datetime,src,dst,channel,mean_rssi,pdr"]
    lines += [f"{DAY} 00:{s // 60:02}:{s % 60:02},{a},{b},{c},-60,{p}" for s, a, b, c, p in rows]
    path = tmp_path / "trace.k7"
    path.write_text("\n".join(lines))
    return path


def losses(layout):
    return {
        (layout.ids[ends[way]], layout.ids[ends[1 - way]]): loss[way]
        for ends, loss in zip(layout.span_ends, layout.span_loss, strict=True)
        for way in (0, 1)
    }


BURSTS = [(60 * n, "a", "b", 11 + n % 2, 1) for n in range(4)] + [(3, "a", "c", 11, 0.6)]


def test_a_burst_that_only_others_heard_is_lost(tmp_path):
    path = k7(tmp_path, BURSTS)
    assert losses(layout_of(path))["a", "c"] == approx(1 - 0.6 / 4)
    assert losses(layout_of(path, where={"channel": 11}))["a", "c"] == approx(1 - 0.6 / 2)
    assert "layout.replay = true" in " ".join(layout_of(path).notes)


def test_a_trace_that_lists_its_lost_bursts_gains_none(tmp_path):
    path = k7(tmp_path, [*BURSTS, (60, "a", "c", 12, 0)])
    assert losses(layout_of(path))["a", "c"] == approx(0.7)


def test_means_need_no_readable_times(tmp_path):
    path = k7(tmp_path, BURSTS)
    path.write_text(path.read_text().replace(DAY, "01/02/2020"))
    with pytest.warns(InputWarning, match="day or the month"):
        assert losses(layout_of(path))["a", "c"] == approx(0.4)


def test_a_smartmesh_row_holds_for_a_frame_and_its_acknowledgement(tmp_path):
    path = k7(tmp_path, [(0, "a", "b", "", 0.81)], type="SOL_TYPE_DUST_NOTIF_HRNEIGHBORS")
    assert losses(layout_of(path)) == approx({("a", "b"): 0.1, ("b", "a"): 0.1})


def test_a_pair_that_never_heard_each_other_is_no_link(tmp_path):
    layout = layout_of(k7(tmp_path, [(0, "a", "b", 11, 1), (0, "a", "c", "", 0)]))
    assert (layout.node_count, len(layout.span_ends), layout.pieces) == (3, 1, 2)


def test_a_channel_may_be_saved_as_a_float(tmp_path):
    path = k7(tmp_path, [(0, "a", "b", "11.0", 0.9), (60, "a", "b", "12.0", 0.1)])
    assert losses(layout_of(path, where={"channel": 11}))["a", "b"] == approx(0.1)


def test_real_traces_have_their_true_counts(shared_data):
    grenoble = layout_of(shared_data / "live" / "grenoble.k7.gz")
    heard = grenoble.span_loss[grenoble.span_loss < 1]
    assert (grenoble.node_count, len(grenoble.span_ends), len(heard)) == (50, 243, 477)
    assert 1 - heard.mean() == approx(0.656, abs=0.0005)
    assert losses(grenoble)["48", "7"] == approx(0.895, abs=0.0005)
    evalab = layout_of(shared_data / "live" / "evalab_1.k7.gz")
    assert (evalab.node_count, len(evalab.span_ends), evalab.pieces) == (34, 181, 1)
    assert (evalab.span_loss < 1).all()


def table(tmp_path, heading, first, second):
    path = tmp_path / "links.csv"
    path.write_text(f"from,to,{heading},loss\na,b,{first},0.1\na,b,{second},0.3\n")
    return path


@pytest.mark.parametrize(
    ("heading", "first", "second", "clock_days"),
    [
        ("time", "0", "90 min", None),
        ("time", "", "1.5 h", None),
        ("Time (min)", "0", "90", None),
        ("time_s", "0", "5400.0", None),
        ("time", "00:00", "1:30am", 0),
        ("datetime", "2024-01-30 12:00", "2024-01-30T13:30:00.0", 1.5),
        ("datetime", "2024-01-30T12:00+01:00", "2024-01-30T12:30Z", 1.5),
        ("datetime", "30.01.2024 12:00", "30.01.2024 13:30", 1.5),
        ("datetime", "1/30/2024 12:00 PM", "1/30/2024 1:30 PM", 1.5),
        ("date,time", "2024-01-30,12:00", "2024-01-30,13:30", 1.5),
        ("date,time", "30-Jan-2024,12:00", "45321,13:30", 1.5),
        ("datetime", "30 Jan 2024 12:00:00", "January 30 2024 1:30 pm", 1.5),
        ("datetime", "45321.5", "45321.5625", 1.5),
        ("timestamp", "1706616000", "1706621400", 1.5),
    ],
)
def test_times_however_they_are_written(tmp_path, heading, first, second, clock_days):
    trace = layout_of(table(tmp_path, heading, first, second), replay=True).trace
    assert np.unique(trace.times_ns).tolist() == [0, 5400 * SECOND]
    assert trace.clock_ns == (None if clock_days is None else clock_days * DAY_NS)


@pytest.mark.parametrize(
    ("heading", "first", "second", "cause"),
    [
        ("time", "0", "90", r"line 3, time: 90 has no unit.*time \(s\)"),
        ("time", "1:00", "25:00", "line 3.*past the end of the day"),
        ("time", "0", "-5 s", "negative"),
        ("time", "01/02/2024", "02/02/2024", "day or the month"),
        ("time", "2024-02-28", "2024-02-30", "not a date"),
        ("when", "0", "5 s", "needs radio links with a time"),
    ],
)
def test_a_bad_time_is_refused_only_for_a_replay(tmp_path, heading, first, second, cause):
    path = table(tmp_path, heading, first, second)
    assert losses(layout_of(path))["a", "b"] == approx(0.2)
    with pytest.raises(InputError, match=cause):
        layout_of(path, replay=True)
