"""Logs of past updates: tables as people keep them, and coordinators' own lines."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from scenarios.errors import InputError, InputWarning
from scenarios.readers.update_logs import read_update_log


@pytest.fixture
def read(tmp_path):
    def read(text, start=None, encoding="utf-8"):
        (path := tmp_path / "log.csv").write_bytes(text.encode(encoding))
        return read_update_log(path, start)

    return read


def ends(log):
    return {each.node: each.end_s for each in log.entries}


@pytest.mark.parametrize(
    "text",
    [
        "node,time_s\na,90\nb,150\nc,\n",
        "Update of May\n\nDevice;Finished (min)\na;1,5\nb;2,5\nc;failed\n",
        "id\tupdated\tcompletion_time_s\na\tTrue\t90\nb\tTrue\t150\nc\tFalse\t\n",
        'node,time (ms)\na,"90,000.0"\nb,"150,000"\nc,\n',
        "node,start,end\na,45425.5,45425.5010416667\nb,45425.5000000,45425.5017361111\nc,,\n",
        "node,elapsed\na,0:01:30\nb,0:02:30\nc,-\n",
        "node,time,status\na,1 min 30 s,ok\nb,150 s,ok\nc,10 s,failed\n",
        "node,time (s)\na,failed\na,90\nb,150\nc,DNF\n",
        "node,start,end\na,23:59:00,00:00:30\nb,23:59:00,00:01:30\nc,23:59:00,\n",
        "node,start,end\na,2024-05-01 10:00,2024-05-01 10:01:30\nb,,2024-05-01T10:02:30\nc,,\n",
        "node,started,finished\na,1714557600,1714557690\nb,1714557600,1714557750\nc,,\n",
    ],
)
def test_tables_say_the_same_in_many_ways(read, text):
    log = read(text)
    assert ends(log) == {"a": approx(90), "b": approx(150), "c": None}
    assert [each.finished for each in log.entries] == [True, True, False]
    assert not log.times_each


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_encoding_and_line_ends_do_not_matter(read, encoding):
    text = "node;time (s)\r\nKüche;1,5\r\nFörderband;2,5\r\n"
    assert ends(read(text, encoding=encoding)) == {"Küche": 1.5, "Förderband": 2.5}


def test_starts_of_their_own_time_each_download(read):
    log = read("node,start,end\na,10:00,10:20\nb,11:00,11:30\n")
    assert log.times_each
    assert [each.end_s - each.start_s for each in log.entries] == [1200, 1800]


def test_clock_times_count_from_the_given_start(read):
    assert ends(read("node,end\na,23:58\nb,00:03\n", "23:55")) == {"a": 180, "b": 480}


def test_a_number_without_a_unit_is_seconds_and_says_so(read):
    with pytest.warns(InputWarning, match="read as seconds"):
        assert ends(read("node,time\na,12\n")) == {"a": 12}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("node,start,end\na,10:30,10:10\n", "line 2.*runs backwards"),
        ("node,start,end\na,2024-05-02 10:00,2024-05-01 11:00\n", "runs backwards"),
        ("node,time_s\na,-5\n", "runs backwards"),
        ("node,end\na,10:30\n", "--start"),
        ("node,time_s\na,5\na,6\n", "finishes twice"),
        ('node,time_s\na,"1,250"\n', "could be 1250 or 1.250"),
        ("node,time_s\na,soon\n", "line 2"),
        ("node,time_s\na,\n", "no node has a finishing time"),
        ("node,start,end\na,1 s,2 s\nb,2 s,3 s\nc,3", "cut off"),
        ("x,y\n1,2\n", "no log of an update"),
        ("", "no log of an update|empty"),
    ],
)
def test_bad_tables_name_the_cause(read, text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)


@pytest.mark.parametrize(
    "stamp",
    ["zigbee2mqtt:info  2020-03-01 {}: ", "info  2023-03-01 {}: ", "[2024-03-01 {}] info: z2m: "],
)
def test_zigbee2mqtt_is_timed_by_its_progress(read, stamp):
    lines = [
        ("10:00:00", "Updating 'hall/lamp 1' to latest firmware"),
        ("10:00:05", "Update of 'hall/lamp 1' at 0.00%"),
        ("10:00:06", 'got {"fileSize":200000}'),
        ("10:00:35", "Update of 'hall/lamp 1' at 50.00%, ≈ 1 minutes remaining"),
        ("10:00:50", "MQTT publish: topic 'x', payload 'Update of 'hall/lamp 1' at 50.00%'"),
        ("10:01:05", "Update of 'hall/lamp 1' at 100.00%"),
        ("10:02:00", "Finished update of 'hall/lamp 1'"),
        ("11:00:00", "Updating 'Jo's plug' to latest firmware"),
        ("11:00:00", "Update of 'Jo's plug' at 0.00%"),
        ("11:00:30", "Update of 'Jo's plug' at 10.00%, <E2><89><88> 4 minutes remaining"),
        ("11:03:00", "Update of 'Jo's plug' failed (Timeout)"),
    ]
    lamp, plug = read("".join(f"{stamp.format(at)}{said}\n" for at, said in lines)).entries
    assert (lamp.node, lamp.finished, lamp.image_bytes) == ("hall/lamp 1", True, 200_000)
    assert (lamp.end_s - lamp.start_s) / lamp.share == approx(60)
    assert (plug.node, plug.finished) == ("Jo's plug", False)
    assert (plug.end_s - plug.start_s) / plug.share == approx(300)


def zha(seconds, offset):
    stamp = f"2024-05-13 13:{seconds // 60:02}:{seconds % 60:02}.500"
    return f"{stamp} INFO [zigpy.device] [0x1037] OTA upgrade progress: ({offset} / 400)\n"


def test_zha_leaves_out_a_pause(read):
    text = "".join(zha(2 * step + 1800 * (step > 5), 40 * step) for step in range(1, 11))
    (entry,) = read(text).entries
    assert (entry.node, entry.finished, entry.image_bytes) == ("0x1037", True, 400)
    assert (entry.end_s - entry.start_s) / entry.share == approx(20)


def test_a_coordinators_clock_may_not_run_backwards(read):
    with pytest.raises(InputError, match=r"line 2.*runs backwards"):
        read(zha(600, 40) + zha(10, 80))


CELLS = st.sampled_from(
    ["", "5", "1e99", "10:00", "0:00:07", "2024-05-01 10:00", "3 min", "no", "é"]
)


@settings(max_examples=60, deadline=None, derandomize=True)
@given(
    st.sampled_from(["start,end", "start,duration", "date,time"]),
    st.lists(st.tuples(CELLS, CELLS), max_size=3),
)
@pytest.mark.filterwarnings("ignore::scenarios.errors.InputWarning")
def test_any_table_is_refused_or_runs_forwards(tmp_path_factory, header, rows):
    path = tmp_path_factory.getbasetemp() / "any.csv"
    lines = (f"n{at},{first},{second}\n" for at, (first, second) in enumerate(rows))
    path.write_text(f"node,{header}\n{''.join(lines)}", encoding="utf-8")
    try:
        log = read_update_log(path)
    except InputError as error:
        assert "any.csv" in str(error)
    else:
        assert all(each.end_s is None or each.end_s >= (each.start_s or 0) for each in log.entries)
