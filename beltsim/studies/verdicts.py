"""What a comparison or sweep found, in sentences: the typical campaign first, then its tail."""

from collections.abc import Iterator, Sequence

from beltsim.execution.runs import COLUMNS, COMPLETE, INCOMPLETE, STANDSTILL_SHARE
from beltsim.output.quantities import duration, percent
from beltsim.studies.analysis import PROFILE, PROTOCOL
from beltsim.studies.estimates import finite
from beltsim.studies.optima import FLAT_WITHIN, Optimum
from beltsim.studies.ranking import HIGHER, SAME, Difference, Ranking, grouped
from beltsim.studies.record import COMPARE, GridRecord
from beltsim.studies.text import (
    amount,
    failures,
    label_text,
    spared,
    times,
    typical,
    unit_name,
    variant_name,
)
from beltsim.studies.variants import BATTERY_ENERGY, ENERGY, LAYOUT, LONG_FROM, TIMES, Variant
from beltsim.version import __version__
from scenarios.text.phrases import counted, listed

BESTS = dict.fromkeys(TIMES, "Fastest")
BESTS |= {BATTERY_ENERGY: "Least battery energy", ENERGY: "Least energy"}

_NOUNS = dict.fromkeys(TIMES, "time") | {BATTERY_ENERGY: "battery energy", ENERGY: "energy"}
_MOST_SPELT_OUT = 3  # rivals, tails
_MOST_GROUPS = 8


def study_sentences(study: GridRecord) -> list[str]:
    """The answer first, then what qualifies it."""
    sentences = list(_findings(study)) if study.variants else []
    if not study.finished:
        sentences.insert(0, _unfinished(study))
        if study.version == __version__:
            sentences.append("Repeat its command, and it goes on from there.")
    if unfinished := sum(variant.count(INCOMPLETE) for variant in study.variants):
        sentences.append(
            f"{counted(unfinished, 'run')} did not finish. Such a run ranks below any that did, in "
            "time and in energy. Only the mean time leaves it out."
        )
    sentences += spared(study.variants) + failures(study.variants)
    if study.precision is not None:
        rough = sum(not each.has_precise_medians(study.precision) for each in study.variants)
        reached = f"{counted(rough, 'variant')} did not reach" if rough else "All variants reached"
        sentences.append(f"{reached} the precision of {percent(study.precision)}.")
    return sentences


def _unfinished(study: GridRecord) -> str:
    runs = counted(sum(len(variant.runs) for variant in study.variants), "run")
    what = "comparison" if study.kind == COMPARE else study.kind if study.variants else "study"
    return f"This {what} is unfinished, with {runs} saved so far."


def _findings(study: GridRecord) -> Iterator[str]:
    found = study.analysis
    by_time = found.ranking(found.time)
    if not any(variant.count(COMPLETE) for variant in study.variants):
        yield "No run updated every node."
    elif by_time.leader is None:
        most = by_time.order[0]
        yield (
            f"The typical campaign does not finish. It does so most often with "
            f"{_name(study, most)}: in {most.count(COMPLETE):,} of {len(most.runs):,} runs."
        )
    elif len(found.contenders) == 1:
        time, energy = (
            typical(each, by_time.leader.median(each)) for each in (found.time, found.energy)
        )
        yield f"The typical campaign takes {time}, and {energy} of {_NOUNS[found.energy]}."
        yield from _tails(study, by_time)
    elif study.kind == COMPARE:
        yield from _winner(study, by_time)
        yield from _tails(study, by_time)
        yield from _winners_within(study)
        yield from _winner(study, found.ranking(found.energy))
    else:
        yield from _sweep(study)
        yield from _tails(study, by_time)


def _name(study: GridRecord, variant: Variant) -> str:
    return variant_name(variant, study.analysis.telling)


def _names(study: GridRecord, rivals: Sequence[Difference]) -> str:
    return listed([_name(study, each.first) for each in rivals], 4, "; ")


def _winner(study: GridRecord, ranking: Ranking) -> Iterator[str]:
    best, measure, noun = ranking.order[0], ranking.measure, _NOUNS[ranking.measure]
    over = f" over {len(study.layouts):,} layouts" * bool(study.layouts)
    name, median = _name(study, best), amount(measure, best.median(measure).value)
    beaten, equal = (
        [each for each in ranking.rivals if each.typical_verdict == verdict]
        for verdict in (HIGHER, SAME)
    )
    if ranking.is_clear:
        yield f"{BESTS[measure]}{over}: {name}, at a median of {median}."
    else:
        yield f"No clear winner on {noun}{over}. In the lead is {name}, at a median of {median}."
    if equal:
        yield f"Exactly as good on {noun}: {_names(study, equal)}."
    if measure in TIMES and len(beaten) <= _MOST_SPELT_OUT:
        yield from (f"Slower: {_name(study, each.first)}, {_loss(study, each)}." for each in beaten)
    elif measure in TIMES:
        yield f"Slower: {_names(study, beaten)}."
    if _too_few(ranking.undecided):
        if measure in TIMES:
            yield _needs_more(study, ranking.undecided)
    elif ranking.undecided:
        yield f"Too close to call on {noun}: {_names(study, ranking.undecided)}." + (
            _would_decide(study, ranking.undecided) * (measure in TIMES)
        )


def _loss(study: GridRecord, rival: Difference) -> str:
    lost = f"which lost {'on' if study.layouts else 'in'} {rival.score[1]:,} of "
    lost += counted(len(rival.unit_ratios), unit_name(study))
    if finite(rival.ratio.value) is None:
        return f"{lost} and typically does not finish"
    return f"{lost} and typically takes {times(rival.ratio)} as long"


def _too_few(undecided: Sequence[Difference]) -> bool:
    return bool(undecided) and all(
        len(each.unit_ratios) < each.test.least_count for each in undecided
    )


def _needs_more(study: GridRecord, undecided: Sequence[Difference]) -> str:
    test = undecided[0].test
    among = f"among {counted(test.comparisons, 'pair')} " * (test.comparisons > 1)
    what, option = ("layouts", "") if study.layouts else ("runs", "--replications ")
    return f"Too few {what} to decide: a verdict {among}takes at least {option}{test.least_count}."


def _would_decide(study: GridRecord, undecided: Sequence[Difference]) -> str:
    known = [each for each in undecided if each.needed]
    if not known:
        return ""
    nearest = min(known, key=lambda each: each.needed or 0)
    what = "layouts" if study.layouts else "runs"
    which = f" on {_name(study, nearest.first)}" * (len(undecided) > 1)
    return f" If the score so far holds, about {nearest.needed:,} {what} would decide{which}."


def _winners_within(study: GridRecord) -> Iterator[str]:
    """The fastest under each protocol, and on each layout where these are too few to pool."""
    found = study.analysis
    groups = []
    if PROTOCOL in found.telling and len(found.telling) > 1:
        groups += [("With", PROTOCOL, each) for each in grouped(found.contenders, [PROTOCOL])]
    if 0 < len(study.layouts) < found.test.least_count:
        groups += [("On", LAYOUT, each) for each in grouped(study.variants, [LAYOUT])]
    for word, key, group in groups[:_MOST_GROUPS]:
        ranking, keys = (
            found.ranking(found.time, group),
            [each for each in found.telling if each != key],
        )
        if ranking.leader is None or not ranking.rivals:
            continue
        close = listed([variant_name(each.first, keys) for each in ranking.undecided], 4, "; ")
        outcome = "is fastest" if ranking.is_clear else f"leads, but not clearly against {close}"
        yield f"{word} {group[0].settings[key]}, {variant_name(ranking.leader, keys)} {outcome}."


def _tails(study: GridRecord, ranking: Ranking) -> Iterator[str]:
    """The runs that finished far later than is typical, their cause, and what ends them."""
    late = {
        variant: runs
        for variant in ranking.order
        if (runs := [run for run in variant.long_runs if run.status == COMPLETE])
    }
    if study.kind == COMPARE:
        yield from _mean_disagrees(study, ranking, ranking.order[0] in late)
    if not late:
        return
    runs = [run for each in late.values() for run in each]
    longest_s = max(getattr(run, ranking.measure) or 0 for run in runs)
    counts = [f"{_name(study, each)}: {len(late[each]):,} of {len(each.runs):,}" for each in late]
    yield (
        f"Long tail: {counted(len(runs), 'run')} took over {LONG_FROM} × the median, and the "
        f"longest took {duration(longest_s)} "
        f"({listed(counts, _MOST_SPELT_OUT, '; ')})."
    )
    stalled = [
        run for run in runs if (run.longest_wait_s or 0) > STANDSTILL_SHARE * (run.elapsed_s or 0)
    ]
    if stalled:
        which = (
            "that run"
            if len(runs) == 1
            else "each of them"
            if stalled == runs
            else f"{len(stalled):,} of them"
        )
        longest = duration(max(run.longest_wait_s or 0 for run in stalled))
        cause = f"In {which} the campaign stood still, with nothing arriving for up to {longest}."
        cures = [f"--set {cure}" for cure in dict.fromkeys(run.cure for run in stalled) if cure]
        yield cause + (
            f" The cure for this protocol's long waits is {' and '.join(cures)}, if your firmware "
            "allows it."
        ) * bool(cures)


def _mean_disagrees(study: GridRecord, ranking: Ranking, has_a_tail: bool) -> Iterator[str]:
    best = ranking.order[0]
    means_s = {
        each: each.estimate(ranking.measure).mean or 0.0
        for each in ranking.order
        if each.count(COMPLETE) * len(best.runs) >= best.count(COMPLETE) * len(each.runs)
    }
    other = min(means_s, key=means_s.__getitem__)
    if other is not best and (has_a_tail or ranking.is_clear):
        yield (
            f"The means disagree: {_name(study, best)} leads in the typical campaign, but its "
            f"slowest runs raise its mean to {duration(means_s[best])}, against "
            f"{duration(means_s[other])} for {_name(study, other)}."
        )


def _sweep(study: GridRecord) -> Iterator[str]:
    found = study.analysis
    if len(found.optima) != 1:
        yield _extent(study, found.time)
    if not found.optima and PROFILE not in found.telling:
        yield _extent(study, found.energy)
    for optimum in found.optima[:_MOST_GROUPS]:
        yield " ".join(_optimum(study, optimum))
    if (hidden := len(found.optima) - _MOST_GROUPS) > 0:
        yield f"best.csv has the other {counted(hidden, 'group')}."
    if PROFILE in found.telling:
        yield "Each radio.profile is its own model of energy, so joules are ranked only within one."
    undecided = [each for optimum in found.optima for each in optimum.fastest.undecided]
    if _too_few(undecided):
        yield _needs_more(study, undecided)


def _extent(study: GridRecord, measure: str) -> str:
    medians = [
        each.median(measure).value or 0.0
        for each in study.variants
        if finite(each.median(study.analysis.time).value) is not None
    ]
    low, high, title = (
        amount(measure, min(medians)),
        amount(measure, max(medians)),
        COLUMNS[measure].title,
    )
    if low == high:
        return f"{title} is {low} in every variant that finishes."
    return f"{title} runs from {low} to {high}."


def _optimum(study: GridRecord, optimum: Optimum) -> Iterator[str]:
    def value(variant: Variant) -> str:
        return label_text(variant.settings[optimum.key])

    keys = [key for key in study.analysis.telling if key != optimum.key]
    group = f"With {variant_name(optimum.fastest.variants[0], keys)}, the" if keys else "The"
    fastest, cheapest = optimum.fastest.leader, optimum.cheapest.leader
    if fastest is None or cheapest is None:
        yield f"{group} typical campaign finishes at no {optimum.key}."
    else:
        time = amount(optimum.fastest.measure, fastest.median(optimum.fastest.measure).value)
        energy = amount(optimum.cheapest.measure, cheapest.median(optimum.cheapest.measure).value)
        yield (
            f"{group} fastest {optimum.key} is {value(fastest)} ({time}), and the cheapest is "
            f"{value(cheapest)} ({energy})."
        )
    for ranking in (optimum.fastest, optimum.cheapest) if fastest else ():
        noun, flat = _NOUNS[ranking.measure], optimum.flat(ranking)
        if len(flat) > 1:
            yield (
                f"{noun.capitalize()} is flat, to within {percent(FLAT_WITHIN)}, from "
                f"{value(flat[0])} to {value(flat[-1])}."
            )
        close = [value(each.first) for each in ranking.undecided if each.first not in flat]
        if close and not _too_few(ranking.undecided):
            yield f"Too close to call on {noun}: {listed(close, 4)}."
    if optimum.out_of_reach:
        yield f"Beyond the chip's reach: {listed([*map(value, optimum.out_of_reach)], 4)}."
