"""A comparison or sweep in words, for the terminal, notebooks and the report."""

from collections import Counter
from collections.abc import Iterable, Sequence

from beltsim.execution.runs import COLUMNS, COMPLETE, FAILED, INCOMPLETE, Label
from beltsim.output.quantities import LEAST_MARGIN, NOTHING, percent, quantity, with_margin
from beltsim.studies.estimates import Estimate
from beltsim.studies.record import COMPARE, GridRecord
from beltsim.studies.variants import (
    ALIKE,
    ENERGY,
    MEASURES,
    SAME,
    TIME,
    WORST_ENERGY,
    Difference,
    Variant,
)
from beltsim.version import __version__
from scenarios.text.phrases import counted, listed

HEADINGS = {TIME: "Time", ENERGY: "Energy", WORST_ENERGY: "Worst node"}
_ERRORS_SHOWN = 3


def label_text(label: Label) -> str:
    return "default" if label is None else str(label)


def amount(measure: str, value: float | None) -> str:
    return quantity(value, COLUMNS[measure].unit)


def interval(measure: str, value: Estimate) -> str:
    return with_margin(value.mean, value.half_width, COLUMNS[measure].unit)


def telling_keys(study: GridRecord) -> list[str]:
    """The columns that differ between variants, or all where none does."""
    keys = [key for key in study.varied if len({each.settings[key] for each in study.variants}) > 1]
    return keys or study.varied


def variant_name(variant: Variant, keys: Sequence[str]) -> str:
    if variant.settings.keys() == {"protocol", "placement"}:
        return " with ".join(label_text(variant.settings[key]) for key in reversed(keys))
    return ", ".join(f"{key} = {label_text(variant.settings[key])}" for key in keys)


def finished_cell(variant: Variant) -> str:
    failed = variant.count(FAILED)
    done = f"{variant.count(COMPLETE):,} of {len(variant.runs):,}"
    return done + (f", {failed:,} failed" if failed else "")


def study_table(study: GridRecord, most_rows: int) -> list[list[str]]:
    keys = [key.capitalize() if study.kind == COMPARE else key for key in study.varied]
    counts = {count for variant in study.variants for count in variant.values("station_count")}
    shows_stations = len(counts) > 1 and not _count_is_a_key(study)
    keys += ["Stations"] * shows_stations
    table = [[*keys, "Finished", "Hops", "Time", "95th percentile", "Energy", "Worst node"]]
    for variant in study.variants[:most_rows]:
        time, *energies = (interval(each, variant.estimate(each)) for each in MEASURES)
        p95 = amount(TIME, variant.time_p95_s)
        hops = quantity(variant.mean("max_hops"), "")
        labels = [*map(label_text, variant.settings.values())]
        labels += [_stations_cell(variant)] * shows_stations
        table.append([*labels, finished_cell(variant), hops, time, p95, *energies])
    shares = [variant.mean("readings_arrived_share") for variant in study.variants[:most_rows]]
    if any(share is not None for share in shares):
        cells = [NOTHING if share is None else percent(share) for share in shares]
        for row, cell in zip(table, ["Readings arrived", *cells], strict=True):
            row.append(cell)
    return table


def _count_is_a_key(study: GridRecord) -> bool:
    return all(
        variant.settings.get("placement.stations", variant.settings.get("station_count")) == count
        for variant in study.variants
        for count in variant.values("station_count")
    )


def _stations_cell(variant: Variant) -> str:
    counts = sorted(set(variant.values("station_count")))
    return " to ".join(f"{count:,}" for count in dict.fromkeys(counts[:1] + counts[-1:])) or NOTHING


def best_of(study: GridRecord, measure: str) -> Variant | None:
    """The lowest mean, among the variants that finish most often."""
    able = [variant for variant in study.variants if variant.count(COMPLETE)]
    return min(
        able,
        key=lambda each: (-each.count(COMPLETE) / len(each.runs), each.estimate(measure).mean),
        default=None,
    )


def study_sentences(study: GridRecord) -> list[str]:
    """The answer first, then what qualifies it."""
    sentences = _verdicts(study) if study.variants else []
    if not study.finished:
        sentences.insert(0, _unfinished(study))
        if study.version == __version__:
            sentences.append("Repeat its command, and it goes on from there.")
    if unfinished := sum(variant.count(INCOMPLETE) for variant in study.variants):
        sentences.append(
            f"{counted(unfinished, 'run')} did not finish. Mean times leave them out, and "
            "energies include them."
        )
    sentences += spared(study.variants) + failures(study.variants)
    if study.precision is not None:
        rough = sum(not variant.is_precise(study.precision) for variant in study.variants)
        reached = f"{counted(rough, 'variant')} did not reach" if rough else "All variants reached"
        sentences.append(f"{reached} the precision of {percent(study.precision)}.")
    return sentences


def interval_note(study: GridRecord) -> str:
    if all(len(variant.runs) == 1 for variant in study.variants):
        return "One run gives no interval: ask for more --replications."
    return f"± is the 95 % confidence interval of a mean, given from {percent(LEAST_MARGIN)} up."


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


def _unfinished(study: GridRecord) -> str:
    runs = counted(sum(len(variant.runs) for variant in study.variants), "run")
    what = "comparison" if study.kind == COMPARE else study.kind if study.variants else "study"
    return f"This {what} is unfinished, with {runs} saved so far."


def _verdicts(study: GridRecord) -> list[str]:
    if best_of(study, TIME) is None:
        return ["No run updated every node."]
    if len(study.variants) == 1:
        (only,) = study.variants
        time, energy = (interval(each, only.estimate(each)) for each in (TIME, ENERGY))
        return [f"A campaign takes {time} and uses {energy}."]
    if study.kind != COMPARE:
        return [*_extent(study, TIME), *_extent(study, ENERGY)]
    return [*_winner(study, TIME, "Fastest"), *_winner(study, ENERGY, "Least energy")]


def _extent(study: GridRecord, measure: str) -> list[str]:
    keys = telling_keys(study)
    means = {
        variant_name(variant, keys): variant.estimate(measure).mean or 0.0
        for variant in study.variants
        if variant.count(COMPLETE)
    }
    least, most = min(means, key=means.__getitem__), max(means, key=means.__getitem__)
    low, high = amount(measure, means[least]), amount(measure, means[most])
    if low == high:
        return [f"{COLUMNS[measure].title} is {low} in every variant that finishes."]
    span = f"{COLUMNS[measure].title} runs from {low} to {high}."
    ends = f"It is least with {least}, and greatest with {most}."
    return [span, ends] if measure == TIME else [f"{span} {ends}"]  # the first is a headline


def _winner(study: GridRecord, measure: str, title: str) -> list[str]:
    best, keys = best_of(study, measure), telling_keys(study)
    assert best is not None
    mean = best.estimate(measure).mean or 0.0
    rivals = [each for each in study.variants if each is not best and each.count(COMPLETE)]
    if any((each.estimate(measure).mean or 0.0) < mean for each in rivals):
        title += " of those that finish most often"
    sentences = [f"{title}: {variant_name(best, keys)}, at {amount(measure, mean)}."]
    verdicts = [(Difference(best, each, measure).verdict, each) for each in rivals]
    for verdict, words in ((SAME, "Exactly as good"), (ALIKE, "Too close to call")):
        names = [variant_name(each, keys) for found, each in verdicts if found == verdict]
        if names:
            sentences.append(f"{words} on {HEADINGS[measure].lower()}: {listed(names, 4)}.")
    return sentences
