import sys

from beltsim.output.progress import Progress


class Clock:
    now_s = 0.0

    def __call__(self):
        return self.now_s


def test_without_a_terminal_a_line_now_and_then_says_what_is_left(capsys):
    clock = Clock()
    with Progress(True, 100, "runs", clock) as progress:
        for _ in range(25):
            clock.now_s += 2
            progress.advance()
    assert capsys.readouterr() == (
        "",
        "5 of 100 runs, about 3 min left\n20 of 100 runs, about 3 min left\n",
    )


def test_work_from_an_earlier_day_does_not_count_towards_the_pace():
    clock = Clock()
    progress = Progress(False, 100, "runs", clock)
    progress.skip(90)
    assert progress.left_s is None
    clock.now_s = 6
    progress.advance(2)
    assert progress.left_s == 24


def test_nothing_shows_unless_asked(capsys):
    clock = Clock()
    progress = Progress(False, 2, clock=clock)
    clock.now_s = 100
    progress.advance()
    progress.say("news")
    assert capsys.readouterr() == ("", "")
    assert str(progress) == "50 %, about 100 s left"


def test_a_terminal_gets_a_bar(capsys, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    with Progress(True, 4, "runs") as progress:
        progress.describe("Search")
        progress.advance()
        progress.say("news")
    shown = capsys.readouterr().err
    assert "news\n" in shown
    assert "Search: 1 of 4 runs, about 1 s left |" in shown
