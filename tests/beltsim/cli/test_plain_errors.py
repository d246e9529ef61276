"""Whatever goes wrong, the user gets one line that blames the right thing, and soon."""

import io
import os
import sys

import pytest

import beltsim
from scenarios.errors import suggestion
from tests.beltsim.small_studies import LINE_TOML, command, line, start
from tests.scenarios.making import save


@pytest.mark.parametrize(
    ("arguments", "blamed"),
    [
        ("run --set seed=3 --set radio.loss=2 --set image.size=1B", "--set radio.loss=2: "),
        ("layout --set raido.loss=0", "--set raido.loss=0: "),
        ("run --set radio.loss={a", "--set radio.loss: "),
        ("run --set faults.3.at=1s", "--set faults.3.at=1s: "),
        ("run --set faults.0.nodes=x", "--set faults.0.nodes=x: "),
        ("place --set=placement.at=x", "--set placement.at=x: "),
        ("compare --set battery.capacity=1m", "--set battery.capacity=1m: "),
        ("sweep --vary radio.loss=0,2", "--vary radio.loss=2: "),
    ],
)
def test_an_error_in_an_option_blames_the_option(tmp_path, capsys, arguments, blamed):
    status, _, said = command(capsys, *arguments.split(), save(tmp_path, "a.toml", LINE_TOML))
    assert status == 2
    assert said.startswith(blamed)
    assert "a.toml" not in said


def test_an_error_in_the_file_blames_the_file(tmp_path, capsys):
    path = save(tmp_path, "a.toml", "radio.loss = 2")
    assert command(capsys, "run", path, "--set", "radio.radius=1m")[2].startswith("a.toml: ")


def test_a_suggestion_ignores_spaces_and_case_before_it_guesses():
    known = [*(f"s{number}" for number in range(9000)), "Sub 1", "Sub 11"]
    assert suggestion("Sub1", known) == suggestion("SUB_1", known) == 'Did you mean "Sub 1"?'
    assert suggestion("pit botom", ["Portal", "Pit Bottom"]) == 'Did you mean "Pit Bottom"?'


@pytest.mark.parametrize("text", ["", " \n", "# to do\n", "[layout]\n"])
def test_an_empty_scenario_is_remarked_on(tmp_path, text):
    with pytest.warns(beltsim.InputWarning, match="every key has its default"):
        beltsim.load(save(tmp_path, "a.toml", text))


@pytest.mark.parametrize("shape", ["{} = 1", "[{}]", "x = {{ {} = 1 }}"])
@pytest.mark.parametrize("step", ["a.", '"a.b" . ', "'a'."])
def test_a_deep_key_is_refused_before_it_is_parsed(tmp_path, monkeypatch, shape, step):
    monkeypatch.setattr("tomllib.loads", None)
    with pytest.raises(beltsim.InputError, match="nested deeper than the limit"):
        beltsim.load(save(tmp_path, "a.toml", shape.format(step * 30_000 + "a")))


@pytest.mark.parametrize(("delay_ns", "is_reused"), [(0, True), (3, False)])
def test_a_timer_that_never_lets_time_pass_names_its_node(delay_ns, is_reused):
    class Spinning(beltsim.Protocol):
        def start(self):
            self.timer = self.node.timer(self.again)
            if self.node.address == 3:
                self.again()

        def again(self):
            (self.timer if is_reused else self.node.timer(self.again)).start(delay_ns)

    with pytest.raises(beltsim.InputError, match='never lets time pass: on node "3"'):
        beltsim.run(line(protocol=Spinning))


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="it needs Linux's /dev/full")
def test_a_full_disk_under_the_output_gives_one_line():
    with open("/dev/full", "w") as full:
        process = start("init", "-", stdout=full)
        assert process.communicate()[1] == "Cannot write the output: No space left on device.\n"
    assert process.returncode == 1


def test_an_ascii_terminal_gets_an_aligned_table_without_question_marks(
    tmp_path, capsys, monkeypatch
):
    terminal = io.TextIOWrapper(io.BytesIO(), encoding="ascii")
    with monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", terminal)
        scenario = save(tmp_path, "a.toml", LINE_TOML)
        ideal = "--protocol", "ideal", "--set", "radio.hop_delay=1s"
        command(capsys, "plan", scenario, "--deadline", "1s", *ideal, "--jobs", 1)
    shown = terminal.buffer.getvalue().decode()
    header, row = shown.splitlines()[:2]
    assert (">= 2 s" in row, "?" in shown) == (True, False)
    assert row[header.index("Verdict") - 2 :] == "  ruled out"
