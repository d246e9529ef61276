"""The table of a comparison or sweep, and the words for its variants and figures."""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Sequence

from beltsim.execution.runs import COLUMNS, COMPLETE, FAILED, OUT_OF_REACH, Label
from beltsim.output.quantities import NOTHING, duration, figure, percent, quantity, with_margin
from beltsim.studies.analysis import NAME, PLACEMENT, PROTOCOL, STATIONS
from beltsim.studies.estimates import Estimate, Median
from beltsim.studies.optima import is_out_of_reach
from beltsim.studies.ranking import Difference
from beltsim.studies.record import COMPARE, GridRecord
from beltsim.studies.variants import (
    ALL_BACK,
    BATTERY_ENERGY,
    LAYOUT,
    LONG_FROM,
    TIME,
    WORST_ENERGY,
    Variant,
)
from protocols.registry import entry_for
from scenarios.text.phrases import counted

_ERRORS_SHOWN = 3


def label_text(label: Label) -> str:
    return "default" if label is None else str(label)


def amount(measure: str, value: float | None) -> str:
    return "never" if value == math.inf else quantity(value, COLUMNS[measure].unit)


def interval(measure: str, value: Estimate) -> str:
    """A mean with its interval, which stops at zero."""
    if value.low is not None and value.low < 0:
        return f"{amount(measure, value.mean)} (0 to {amount(measure, value.high)})"
    return with_margin(value.mean, value.half_width, COLUMNS[measure].unit)


def typical(measure: str, median: Median) -> str:
    """A median with its interval, such as "26.1 s (25.1 to 27.7)"."""
    return _with_ends(median, lambda value: amount(measure, value))


def times(ratio: Median) -> str:
    """A ratio with its interval, such as "1.4 × (1.31 to 1.52)"."""
    return _with_ends(ratio, _multiple)


def _multiple(value: float) -> str:
    """Never a bare 1 for a ratio that differs from it."""
    if value == math.inf:
        return "∞"
    if figure(value) == "1" and abs(value - 1) > 1e-9:
        return f"{value:.{-math.floor(math.log10(abs(value - 1)))}f} ×"
    return f"{figure(value)} ×"


def _with_ends(median: Median, written: Callable[[float], str]) -> str:
    if median.value is None:
        return NOTHING
    middle = written(median.value)
    if median.low is None or median.high is None or written(median.low) == written(median.high):
        return middle
    texts = middle, written(median.low), written(median.high)
    units = {text.partition(" ")[2] for text in texts}
    low, high = (text.partition(" ")[0] for text in texts[1:])
    if len(units) > 1 or " " in units.pop():  # such as "2 min 9 s"
        _, low, high = texts
    return f"{middle} ({low} to {high})"


def variant_name(variant: Variant, keys: Sequence[str]) -> str:
    if variant.settings.keys() - {LAYOUT, NAME} == {PLACEMENT, PROTOCOL}:
        return " with ".join(label_text(variant.settings[key]) for key in reversed(keys))
    return ", ".join(f"{key} = {label_text(variant.settings[key])}" for key in keys)


def unit_name(study: GridRecord) -> str:
    """What counts as one piece of evidence."""
    return "layout" if study.layouts else "paired run"


def lost_cell(rival: Difference) -> str:
    return f"{rival.score[1]:,} of {len(rival.unit_ratios):,}"


def study_table(study: GridRecord, most_rows: int) -> list[list[str]]:
    """A comparison's variants from the fastest down, or a sweep's in its own order."""
    found, is_comparison = study.analysis, study.kind == COMPARE
    time = found.time
    shown = (found.ranking(time).order if is_comparison and study.variants else study.variants)[
        :most_rows
    ]
    columns = {
        key.capitalize() if is_comparison else key: [
            label_text(each.settings[key]) for each in shown
        ]
        for key in found.keys
    }
    if _stations_tell(study):
        columns["Stations"] = [*map(_stations_cell, shown)]
    if any(key.startswith("radio.") and key != "radio.loss" for key in found.keys):
        columns |= _if_any("Power", shown, "tx_power_dbm", lambda dbm: quantity(dbm, "dBm"))
    columns["Finished"] = [*map(_finished_cell, shown)]
    columns["Hops"] = [quantity(each.mean("max_hops"), "") for each in shown]
    columns["Median time"] = [typical(time, each.median(time)) for each in shown]
    if is_comparison and len(shown) > 1:
        rivals = {each.first: each for each in found.ranking(time).rivals}
        columns[f"{'Layouts' if study.layouts else 'Runs'} lost"] = [
            lost_cell(rivals[each]) if each in rivals else NOTHING for each in shown
        ]
    columns["Long runs"] = [f"{len(each.long_runs):,}" for each in shown]
    columns["Mean time"] = [amount(time, each.estimate(time).mean) for each in shown]
    energy = "Batteries" if found.energy == BATTERY_ENERGY else "Energy"
    columns[energy] = [typical(found.energy, each.median(found.energy)) for each in shown]
    columns["Worst node"] = [
        amount(WORST_ENERGY, each.median(WORST_ENERGY).value) for each in shown
    ]
    columns |= _if_any("Readings arrived", shown, "readings_arrived_share", percent)
    if time == TIME:
        columns |= _if_any("All back", shown, ALL_BACK, duration)
    else:
        columns |= _if_any("Last byte", shown, TIME, duration)
    if any(each.mean("windows_used") for each in shown):
        columns |= _if_any("Windows", shown, "windows_used", figure)
    columns |= _if_any("Longest silence", shown, "longest_silence_s", duration)
    if any(each.mean("rolled_back") for each in shown):
        columns |= _if_any("Rolled back", shown, "rolled_back", figure)
    return [list(columns), *map(list, zip(*columns.values(), strict=True))]


def _if_any(
    heading: str, variants: Sequence[Variant], column: str, written: Callable[[float], str]
) -> dict[str, list[str]]:
    means = [variant.mean(column) for variant in variants]
    cells = [NOTHING if mean is None else written(mean) for mean in means]
    return {heading: cells} if any(mean is not None for mean in means) else {}


def _finished_cell(variant: Variant) -> str:
    if is_out_of_reach(variant) and not variant.parts:
        return OUT_OF_REACH
    failed = variant.count(FAILED)
    done = f"{variant.count(COMPLETE):,} of {len(variant.runs):,}"
    return done + (f", {failed:,} failed" if failed else "")


def _stations_tell(study: GridRecord) -> bool:
    """Whether their number differs, and no column says so already."""
    counts = {
        (count, each.settings.get(STATIONS, each.settings.get("station_count")))
        for each in study.variants
        for count in each.values("station_count")
    }
    return len({count for count, _ in counts}) > 1 and any(count != key for count, key in counts)


def _stations_cell(variant: Variant) -> str:
    counts = sorted(set(variant.values("station_count")))
    return " to ".join(f"{count:,}" for count in dict.fromkeys(counts[:1] + counts[-1:])) or NOTHING


def table_note(study: GridRecord) -> str:
    """How to read the table, and what its protocols leave out."""
    own = study.scenario.get("protocol", {}).get("name")
    names = (v.settings.get(PROTOCOL, v.settings.get("protocol.name", own)) for v in study.variants)
    caveats = {entry.caveat for entry in map(entry_for, set(names)) if entry and entry.caveat}
    return " ".join([_how_to_read(study), *sorted(caveats)])


def _how_to_read(study: GridRecord) -> str:
    long = f"A long run takes over {LONG_FROM} × its median, or does not finish."
    if study.kind == COMPARE and len(study.analysis.contenders) > 1:
        long += " Losses are against the first row."
    if study.analysis.time == ALL_BACK:
        long += " Times run until the last node is back."
    if all(len(variant.runs) == 1 for variant in study.variants) and not study.layouts:
        if all(variant.is_exact for variant in study.variants):
            return "One run gives no interval, and needs none: nothing here is left to chance."
        return "One run gives no interval: ask for 6 or more --replications."
    if any(each.median(study.analysis.time).low is not None for each in study.analysis.contenders):
        over = " over the layouts" * bool(study.layouts)
        return f"Figures are medians{over}, with 95 % intervals in brackets. {long}"
    if study.layouts:
        return f"Figures are medians over the layouts, and an interval takes 6 of them. {long}"
    return f"Figures are medians, and an interval takes 6 or more --replications. {long}"


def spared(variants: Iterable[Variant]) -> list[str]:
    runs = sum(bool(run.idle_faults) for variant in variants for run in variant.runs)
    remark = f"In {counted(runs, 'run')} a fault never struck, since the campaign ended first."
    return [remark] if runs else []


def failures(variants: Iterable[Variant]) -> list[str]:
    errors = Counter(run.error for variant in variants for run in variant.runs if run.error)
    sentences = [
        f"{counted(count, 'run')} failed: {error}"
        for error, count in errors.most_common(_ERRORS_SHOWN)
    ]
    if len(errors) > _ERRORS_SHOWN:
        sentences.append("The column `error` of runs.csv has the other failures.")
    return sentences
