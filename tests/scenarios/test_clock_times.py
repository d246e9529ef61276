import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import beltsim
from scenarios.errors import InputError
from scenarios.text.clock_times import listed_spans, read_clock_time, read_spans
from simulator.kernel.timetable import DAY_NS, WEEK_NS, ClockTime, Span, Timetable

HOUR = DAY_NS // 24


def hours(text):
    return [(s.start.since_ns / HOUR, s.length_ns / HOUR) for s in read_spans(text)]


@pytest.mark.parametrize(
    "text",
    [
        "01:00-04:30",
        "1:00 - 4:30",
        "01:00–04:30",
        "1am-4:30am",
        "1 A.M. to 4.30 a.m.",
        "1-4:30am",
        "0100-0430",
        "1h-4h30",
        "daily from 01:00:00 until 04:30:00",
        "０１：００～０４：３０",
    ],
)
def test_a_daily_span_as_people_type_it(text):
    assert read_spans(text) == [Span(ClockTime(HOUR, DAY_NS), 7 * HOUR // 2)]


@pytest.mark.parametrize(
    ("text", "starts_and_lengths"),
    [
        ("22:00–06:00", [(22, 8)]),
        ("00:00-24:00", [(0, 24)]),
        ("noon-midnight", [(12, 12)]),
        ("12am-12pm", [(0, 12)]),
        ("1-4pm", [(13, 3)]),
        ("9-5pm", [(9, 8)]),
        ("10-2am", [(22, 4)]),
        ("Sat 22:00-Sun 06:00", [(142, 8)]),
        ("Saturday 10pm - 6am", [(142, 8)]),
        ("Sun 22:00-Mon 06:00", [(166, 8)]),
        ("Fri-Mon 7-9", [(103, 2), (127, 2), (151, 2), (7, 2)]),
        ("Tues, Thurs 7:00-9:00", [(31, 2), (79, 2)]),
        ("weekends", [(120, 24), (144, 24)]),
    ],
)
def test_spans_in_hours_since_midnight_or_monday(text, starts_and_lengths):
    assert hours(text) == starts_and_lengths


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("22:00-25:00", "25:00 is past the end of the day.*write 01:00"),
        ("1:60-2:00", "from 00 to 59"),
        ("13pm-2am", "from 1 to 12"),
        ("01:00", "not a span"),
        ("01:00-Sun 02:00", "not a span"),
        ("4:00-4:00", "ends when it begins"),
        ("Mo-Xy 1:00-2:00", '"xy" is not a day'),
    ],
)
def test_a_bad_span_names_its_cause(text, cause):
    with pytest.raises(InputError, match=cause):
        read_spans(text)


def test_commas_part_spans_but_not_days():
    assert listed_spans("Sat, Sun 1-2am, 3:00-4:00; Mon") == ["Sat, Sun 1-2am", "3:00-4:00", "Mon"]


def test_the_clock_at_time_0_is_checked_and_saved():
    assert read_clock_time("Tue 1:30pm") == ClockTime(75 * HOUR // 2, WEEK_NS)
    loaded = beltsim.load("mine", {"rollout.starts": "Sat 10pm"})
    assert beltsim.load(loaded.to_dict()).rollout.start_time.since_ns == 142 * HOUR
    with pytest.raises(InputError, match=r"starts.*25:00 is past the end of the day"):
        beltsim.load("mine", {"rollout.starts": "25:00"})


@settings(max_examples=150)
@given(st.text("0123456789:.- ,apmMonSatu–", max_size=20))
def test_any_text_is_read_or_refused(text):
    try:
        spans = read_spans(text)
    except InputError:
        return
    for span in spans:
        assert 0 <= span.start.since_ns < span.start.period_ns >= span.length_ns > 0


@st.composite
def whole_hours(draw):
    period = draw(st.sampled_from([24, 168]))
    return draw(st.integers(0, period - 1)), draw(st.integers(1, period)), period


@settings(max_examples=60)
@given(st.lists(whole_hours(), max_size=3), st.integers(0, 167))
def test_a_timetable_agrees_with_counting_hour_by_hour(spans, starts):
    table = Timetable.of(
        [Span(ClockTime(at * HOUR, period * HOUR), n * HOUR) for at, n, period in spans],
        starts * HOUR,
    )
    is_on = [any((starts + h - at) % period < n for at, n, period in spans) for h in range(400)]
    for hour in range(200):
        assert table.is_open(hour * HOUR) == is_on[hour]
        change = next((h * HOUR for h in range(hour, 400) if is_on[h] != is_on[hour]), None)
        assert table.next_change_ns(hour * HOUR) == change
