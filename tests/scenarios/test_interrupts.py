import signal

import pytest

from scenarios.campaign import build_campaign
from scenarios.interrupts import interruptible
from tests.campaigns import scenario


@pytest.fixture(autouse=True)
def _as_on_a_terminal():
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


def test_ctrl_c_is_not_raised_where_it_falls_but_ends_the_run_soon():
    shares = []

    def press(share):
        signal.raise_signal(signal.SIGINT)
        shares.append(share)

    with pytest.raises(KeyboardInterrupt):
        build_campaign(scenario()).simulate(on_progress=press)
    assert len(shares) == 1
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


@pytest.mark.filterwarnings("ignore:Ctrl-C stopped")
@pytest.mark.parametrize("presses", [1, 2])
def test_no_ctrl_c_is_lost_and_a_second_does_not_wait(presses):
    survived = 0
    with pytest.raises(KeyboardInterrupt), interruptible():
        for _ in range(presses):
            signal.raise_signal(signal.SIGINT)
            survived += 1
    assert survived == 1
