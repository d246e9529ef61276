"""What can be named in a scenario."""

from placement import METHODS
from protocols.registry import ENTRIES, IDEAL, IDEAL_SUMMARY, NATIVE, NATIVE_SUMMARY
from scenarios.loading import bundled_scenarios
from scenarios.protocol.lookup import installed_protocols
from scenarios.radio.chips import CHIPS


def catalogue() -> dict[str, dict[str, str]]:
    """The bundled scenarios, protocols, placement methods and radios, each with one line."""
    return {
        "scenarios": {
            name: path.read_text(encoding="utf-8").splitlines()[0].strip("# .")
            for name, path in bundled_scenarios().items()
        },
        "protocols": {name: f"From {point.value}" for name, point in installed_protocols().items()}
        | {IDEAL: IDEAL_SUMMARY}
        | {name: entry.summary for name, entry in ENTRIES.items()},
        # Apart, since every one of "protocols" runs with no further key.
        "firmware": {NATIVE: NATIVE_SUMMARY},
        "placements": {name: method.summary.rstrip(".") for name, method in METHODS.items()},
        "radios": {name: chip.summary for name, chip in CHIPS.items()},
    }
