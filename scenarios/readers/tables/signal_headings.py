"""The headings of a survey of received power, which are not those of a layout."""

from collections.abc import Sequence

from scenarios.readers.tables.headings import Column, recognise, words_and_unit
from scenarios.settings.layout import LayoutSettings

SIGNALS = "signals"  # the role of the file
SIGNAL, TX_POWER = "signal", "tx_power"

# For each role: its whole headings, best first, then the words that mark it in a longer one.
_USUAL = {
    SIGNAL: (
        "rssi meanrssi rssimean avgrssi rss signal signalstrength signallevel rxpower "
        "receivedpower rxlevel prx dbm",
        "rssi signal",
    ),
    TX_POWER: ("txpower transmitpower transmittedpower powersent sentpower txlevel ptx txp", ""),
    "length": (
        "distance dist range separation chainage entfernung abstand distancia length d metres "
        "meters",
        "distance dist",
    ),
    "from": ("node nodeid sensor sensorid device deviceid deveui mote transmitter", ""),
    "to": ("gateway gatewayid gw station basestation sink", ""),
}
_OTHER_QUANTITY = frozenset(("std", "stdev", "sd", "var", "error", "min", "max", "noise", "snr"))


class SignalOptions(LayoutSettings):
    """Reading options that mark their table as a survey."""


def recognise_signals(headings: Sequence[str]) -> dict[str, Column]:
    parsed = [words_and_unit(heading) for heading in headings]
    names = ["".join(words) for words, _ in parsed]
    roles = {role: each for role, each in recognise(headings).items() if role in ("from", "to")}
    for role, (whole, marks) in _USUAL.items():
        found = [names.index(name) for name in whole.split() if name in names]
        found += [
            index
            for index, (words, _) in enumerate(parsed)
            if set(words) & set(marks.split()) and _OTHER_QUANTITY.isdisjoint(words)
        ]
        if role == TX_POWER:  # "TX (dBm)" is no sender
            found += [k for k, each in enumerate(parsed) if each == (["tx"], "dBm")]
        if found and role not in roles:
            roles = {other: each for other, each in roles.items() if each.index != found[0]}
            roles[role] = Column(found[0], parsed[found[0]][1])
    return roles
