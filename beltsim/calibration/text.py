"""A calibration in sentences and tables."""

from beltsim.calibration.record import FINISH, HELD_OUT, CalibrationRecord
from beltsim.output.quantities import NOTHING, percent, quantity
from beltsim.output.tables import aligned
from scenarios.text.phrases import counted, printable, with_where

_MOST_TO_INSPECT = 10


def calibration_text(record: CalibrationRecord) -> str:
    parts = [answer(record), aligned(settings_table(record)), "\n".join(remarks(record))]
    if record.unexplained:
        parts.append(aligned(inspection_table(record, _MOST_TO_INSPECT)))
    if len(record.unexplained) > _MOST_TO_INSPECT:
        parts[-1] += f"\nand {len(record.unexplained) - _MOST_TO_INSPECT:,} more"
    return "\n\n".join(part for part in parts if part)


def answer(record: CalibrationRecord) -> str:
    if not record.explained:
        odd = f", and no setting fits {len(record.unexplained):,} of {len(record.nodes):,} nodes"
        return (
            f"The model cannot explain {record.log}: at its best a typical node is off by "
            f"{percent(record.fit_error)}{odd if record.unexplained else ''}. Do not plan on "
            "these values."
        )
    if record.held_out_error is None or record.held_out_error_before is None:
        return (
            f"The fit is within {percent(record.fit_error)} of {record.log}, which has too few "
            "nodes to hold any out, so it is untested."
        )
    count = sum(node.role == HELD_OUT for node in record.nodes)
    return (
        f"On {counted(count, 'node')} held out of the fit, the typical error is "
        f"{percent(record.held_out_error)}. It was {percent(record.held_out_error_before)}."
    )


def settings_table(record: CalibrationRecord) -> list[list[str]]:
    rows = [["Setting", "Before", "Fitted", "90 % interval"]]
    for key, limits in record.ranges.items():
        value = _shown(record, key, record.fitted[key]["value"]) if key in record.fitted else None
        interval = " to ".join(_shown(record, key, limits[end]) for end in ("low", "high"))
        rows.append(
            [key, _shown(record, key, record.before[key]), value or "unidentified", interval]
        )
    return rows


def remarks(record: CalibrationRecord) -> list[str]:
    lines = []
    for key in record.unidentified:
        rival = record.confounded_with.get(key)
        cause = f"cannot tell {key} from {rival}" if rival else f"says little about {key}"
        lines.append(f"The log {cause}, so {key if rival else 'it'} keeps the scenario's value.")
    for key, found in record.fitted.items():
        limits = record.ranges[key]
        if found["high"] >= limits["searched_high"] or 0 < found["low"] <= limits["searched_low"]:
            lines.append(f"{key} may lie outside the range searched. Try --fit {key}=LOW..HIGH.")
    if not record.explained:
        lines.append(
            "Check that the scenario has that update's image, stations, protocol and MAC, or name "
            "other keys with --fit."
        )
    elif record.chance_error > 0.05:
        lines.append(
            f"Chance alone moves a node's time by about {percent(record.chance_error)} from one "
            "update to the next."
        )
    if unfinished := sum(not node.finished for node in record.nodes):
        lines.append(
            f"{counted(unfinished, 'node')} did not finish. The fit uses only times, so if poor "
            "links are the cause, the real loss is higher than it shows."
        )
    return lines


def measure_name(record: CalibrationRecord) -> str:
    return "finishing time" if record.measure == FINISH else "download time"


def inspection_table(record: CalibrationRecord, most: int) -> list[list[str]]:
    rows = [
        [
            printable(with_where(node.id, node.where)),
            NOTHING if node.hops is None else str(node.hops),
            quantity(node.logged_s, "s"),
            quantity(node.predicted_s, "s"),
            node.finding,
        ]
        for node in record.nodes
        if node.finding
    ]
    return [["Inspect", "Hops", f"Logged {measure_name(record)}", "Predicted", "Why"], *rows[:most]]


def _shown(record: CalibrationRecord, key: str, value: float) -> str:
    return (
        percent(value)
        if key.endswith("loss") and not record.units[key]
        else quantity(value, record.units[key])
    )
