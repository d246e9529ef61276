"""The report of a comparison or a sweep."""

from beltsim.execution.runs import COLUMNS, COMPLETE
from beltsim.output.html.blocks import Badge, Block, Chart, Section, Table, Text, Tile, provenance
from beltsim.output.html.page import Page
from beltsim.studies import text
from beltsim.studies.figures import study_figure
from beltsim.studies.record import COMPARE, GridRecord
from beltsim.studies.variants import (
    ALIKE,
    ENERGY,
    MEASURES,
    SAME,
    TIME,
    UNKNOWN,
    WORST_ENERGY,
    Difference,
    Variant,
)

_MOST_ROWS = 300
_REPEAT = "beltsim run study.json --replication 0  # the first variant; --set gives the others"
_BESTS = {TIME: "Fastest", ENERGY: "Least energy", WORST_ENERGY: "Kindest to its worst node"}
_UNFINISHED = Badge("Unfinished", False)
_UNDECIDED = {ALIKE: "cannot be told apart", SAME: "identical", UNKNOWN: "too few runs"}


def study_page(study: GridRecord) -> Page:
    answer, *explanation = text.study_sentences(study)
    kind = "Comparison" if study.kind == COMPARE else study.kind.capitalize()
    if not study.variants:
        return Page("Study", study.name, answer, [], explanation, verdict=_UNFINISHED)
    finished = sum(variant.count(COMPLETE) for variant in study.variants)
    runs = sum(len(variant.runs) for variant in study.variants)
    caption = "Means with their 95 % confidence intervals."
    if study.kind == COMPARE:
        caption += " Each tick is one run."
    charts = [
        Section(COLUMNS[each].title, [Chart(study_figure(study, each), caption)], half=each != TIME)
        for each in MEASURES
    ]
    verdict = Badge(f"{finished:,} of {runs:,} runs finished", finished == runs)
    repeat = _REPEAT if study.finished else ""
    return Page(
        kind=kind,
        title=study.name,
        answer=answer,
        explanation=explanation,
        warnings=study.warnings,
        verdict=verdict if study.finished else _UNFINISHED,
        tiles=_tiles(study),
        sections=[
            *charts,
            _variants(study),
            *_differences(study),
            provenance(study.scenario or None, study.seed, study.version, repeat),
        ],
    )


def _tiles(study: GridRecord) -> list[Tile]:
    keys = text.telling_keys(study)
    return [
        Tile(
            title if len(study.variants) > 1 else COLUMNS[measure].title,
            text.amount(measure, best.estimate(measure).mean),
            text.variant_name(best, keys),
        )
        for measure, title in _BESTS.items()
        if (best := text.best_of(study, measure))
    ]


def _variants(study: GridRecord) -> Section:
    header, *rows = text.study_table(study, _MOST_ROWS)
    caption = f"{text.interval_note(study)} The percentile counts an unfinished run as endless."
    if len(study.variants) > len(rows):
        caption += f" These are the first {len(rows)} rows of summary.csv."
    return Section("All variants", [Table(header, rows, caption)])


def _differences(study: GridRecord) -> list[Section]:
    fastest = text.best_of(study, TIME)
    if study.kind != COMPARE or fastest is None or len(study.variants) < 2:
        return []
    keys = text.telling_keys(study)
    rows = [
        [text.variant_name(variant, keys), *_difference_cells(variant, fastest)]
        for variant in study.variants[:_MOST_ROWS]
        if variant is not fastest
    ]
    header = ["Variant", *(name for each in MEASURES for name in (text.HEADINGS[each], ""))]
    blocks: list[Block] = [
        Table(header, rows),
        Text(
            "Runs on the same seed are subtracted, and each interval is 95 % by itself: of 20 "
            "pairs that are really alike, about one will seem to differ. differences.csv has "
            "every pair.",
            quiet=True,
        ),
    ]
    return [Section(f"Against {text.variant_name(fastest, keys)}", blocks)]


def _difference_cells(variant: Variant, fastest: Variant) -> list[str | Badge]:
    cells: list[str | Badge] = []
    for measure in MEASURES:
        difference = Difference(variant, fastest, measure)
        sign = "+" if (difference.estimate.mean or 0) > 0 else ""
        verdict = _UNDECIDED.get(difference.verdict, difference.verdict)
        if difference.left_out and difference.estimate.count:
            verdict += f", in {difference.estimate.count:,} pairs"
        elif not variant.count(COMPLETE):
            verdict = "did not finish"
        cells += [sign + text.interval(measure, difference.estimate), Badge(verdict)]
    return cells
