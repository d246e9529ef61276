"""The report of a comparison or a sweep."""

from beltsim.execution.runs import COLUMNS, COMPLETE
from beltsim.output.html.blocks import Badge, Block, Chart, Section, Table, Text, Tile, provenance
from beltsim.output.html.page import Page
from beltsim.studies import text
from beltsim.studies.figures import study_figure
from beltsim.studies.ranking import ALIKE, HIGHER, LOWER, SAME, UNKNOWN, Difference, grouped
from beltsim.studies.record import COMPARE, GridRecord
from beltsim.studies.trade_offs import MOST_PANELS, pareto_figure
from beltsim.studies.variants import LAYOUT, TIMES, WORST_ENERGY, Variant
from beltsim.studies.verdicts import BESTS, study_sentences
from scenarios.text.phrases import counted

_MOST_ROWS = 300
_REPEAT = "beltsim run study.json --replication 0  # the first variant; --set gives the others"
_BESTS = {**BESTS, WORST_ENERGY: "Kindest to its worst node"}
_UNFINISHED = Badge("Unfinished", False)
_VERDICTS = {
    LOWER: "lower",
    HIGHER: "higher",
    ALIKE: "too close to call",
    SAME: "identical",
    UNKNOWN: "too few to tell",
}


def study_page(study: GridRecord) -> Page:
    answer, *explanation = study_sentences(study)
    kind = "Comparison" if study.kind == COMPARE else study.kind.capitalize()
    if not study.variants:
        return Page("Study", study.name, answer, [], explanation, verdict=_UNFINISHED)
    finished = sum(variant.count(COMPLETE) for variant in study.variants)
    runs = sum(len(variant.runs) for variant in study.variants)
    caption = "Medians with their 95 % intervals. Each dot is one run."
    if study.layouts and len(study.analysis.contenders) > 1:
        caption = (
            "Each dot is one run, over the leader's run on the same layout and seed. The marks are "
            "medians over the layouts, with 95 % intervals corrected for the number of pairs."
        )
    charts = [
        Section(
            COLUMNS[each].title, [Chart(study_figure(study, each), caption)], half=each not in TIMES
        )
        for each in _measures(study)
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
            *_trade_offs(study),
            _variants(study),
            *_differences(study),
            *_by_layout(study),
            provenance(study.scenario or None, study.seed, study.version, repeat),
        ],
    )


def _measures(study: GridRecord) -> tuple[str, ...]:
    return study.analysis.time, study.analysis.energy, WORST_ENERGY


def _name(study: GridRecord, variant: Variant) -> str:
    return text.variant_name(variant, study.analysis.telling)


def _tiles(study: GridRecord) -> list[Tile]:
    """The best in each measure, unless the variants compete only within groups."""
    found, tiles = study.analysis, []
    is_alone = len(found.contenders) == 1
    for measure in (
        _measures(study) if found.is_comparison or is_alone or len(found.optima) == 1 else ()
    ):
        ranking = found.ranking(measure)
        if (best := ranking.leader) is not None:
            title = COLUMNS[measure].title if is_alone else _BESTS[measure]
            note = _name(study, best) + ", but not clearly" * (not ranking.is_clear)
            tiles.append(Tile(title, text.amount(measure, best.median(measure).value), note))
    return tiles


def _trade_offs(study: GridRecord) -> list[Section]:
    count = min(len(study.analysis.trade_offs), MOST_PANELS)
    caption = "Medians. On the Pareto front, nothing else is both faster and cheaper."
    return [
        Section(
            "Time against energy",
            [Chart(pareto_figure(study.analysis, only=at), caption)],
            half=count > 1,
        )
        for at in range(count)
    ]


def _variants(study: GridRecord) -> Section:
    header, *rows = text.study_table(study, _MOST_ROWS)
    caption = text.table_note(study)
    if len(study.analysis.contenders) > len(rows):
        caption += f" These are {len(rows)} of the rows of summary.csv."
    return Section("All variants", [Table(header, rows, caption)])


def _differences(study: GridRecord) -> list[Section]:
    found = study.analysis
    by_time = found.ranking(found.time)
    if study.kind != COMPARE or by_time.leader is None or not by_time.rivals:
        return []
    rows: list[list[str | Badge]] = []
    for rival in by_time.rivals[:_MOST_ROWS]:
        energy = Difference(rival.first, rival.second, found.energy, found.test)
        rows.append([_name(study, rival.first), *_cells(rival), *_cells(energy)])
    header = ["Variant", "Time", "Lost", "", COLUMNS[found.energy].title, "Lost", ""]
    blocks: list[Block] = [
        Table(header, rows),
        Text(
            f"Each figure is the median ratio of runs on the same seed, and each verdict a sign "
            f"test of the {text.unit_name(study)}s lost. Both are corrected for "
            f"{counted(found.test.comparisons, 'pair')} of variants, so the chance of any wrong "
            "verdict in a column is at most 5 %. differences.csv has every pair, and the means.",
            quiet=True,
        ),
    ]
    return [Section(f"Against {_name(study, by_time.leader)}", blocks)]


def _cells(rival: Difference) -> list[str | Badge]:
    return [text.times(rival.ratio), text.lost_cell(rival), Badge(_VERDICTS[rival.typical_verdict])]


def _by_layout(study: GridRecord) -> list[Section]:
    rows: list[list[str | Badge]] = []
    time = study.analysis.time
    for group in grouped(study.variants, [LAYOUT])[:_MOST_ROWS] if study.layouts else ():
        ranking = study.analysis.ranking(time, group)
        best, last = ranking.order[0], ranking.order[-1]
        rows.append(
            [
                text.label_text(best.settings[LAYOUT]),
                _name(study, best),
                text.amount(time, best.median(time).value),
                _name(study, last),
                text.amount(time, last.median(time).value),
            ]
        )
    header = ["Layout", "Lowest median", "Time", "Highest median", "Time"]
    table = Table(header, rows, "by_layout.csv has every variant on every layout.")
    return [Section("Layout by layout", [table])] if rows else []
