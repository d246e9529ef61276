"""What can be named in a scenario."""

from placement import METHODS
from protocols.registry import ENTRIES
from scenarios.loading import bundled_scenarios
from scenarios.plugins import PROTOCOL
from scenarios.radio.chips import CHIPS


def catalogue() -> dict[str, dict[str, str]]:
    """The bundled scenarios, protocols, placement methods and radios, each with one line."""
    firmware = {name: each.summary for name, each in ENTRIES.items() if each.stack_type.file_keys}
    return {
        "scenarios": {
            name: path.read_text(encoding="utf-8").splitlines()[0].strip("# .")
            for name, path in bundled_scenarios().items()
        },
        "protocols": {name: f"From {point.value}" for name, point in PROTOCOL.installed().items()}
        | {name: entry.summary for name, entry in ENTRIES.items() if name not in firmware},
        # Apart, since every one of "protocols" runs with no further key.
        "firmware": firmware,
        "placements": {name: method.summary.rstrip(".") for name, method in METHODS.items()},
        "radios": {name: chip.summary for name, chip in CHIPS.items()},
    }
