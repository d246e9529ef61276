"""A lifetime in words and small tables."""

from beltsim.lifetimes.record import DAY_S, Firsts, LifetimeRecord, Row
from beltsim.output.quantities import NOTHING, duration, joules, with_margin
from beltsim.output.tables import aligned
from beltsim.studies.estimates import estimate
from scenarios.text.phrases import counted, with_where

_MOST_ROWS = 60


def days(time_s: float | None) -> str:
    if time_s is None:
        return NOTHING
    if time_s < 2 * DAY_S:
        return duration(time_s)
    return f"{time_s / DAY_S:,.1f}".removesuffix(".0") + " days"


def variant_name(record: LifetimeRecord, row: Row) -> str:
    """By the columns in which the variants differ, or else by its protocol."""
    keys = record._lives[0].birth.settings
    varied = [key for key in keys if len({each[key] for each in record.summary}) > 1]
    return " with ".join(str(row[key]) for key in reversed(varied or ["protocol"]))


def schedule(record: LifetimeRecord) -> str:
    return f"an update every {days(record.every_s)}"


def answer(record: LifetimeRecord) -> str:
    if len(record.summary) > 1:
        return ranking(record)
    if record.first_death_s is None:
        return (
            f"With {schedule(record)}, no battery runs out in {days(record._lives[0].age.time_s)}."
        )
    quiet_s = record.without_updates.first_death_s or 0.0
    lost_s = round(quiet_s - record.first_death_s, 3)
    return (
        f"With {schedule(record)}, the first battery runs out after {days(record.first_death_s)}. "
        f"That is {days(lost_s) if lost_s > 0 else 'no'} sooner than with no updates."
    )


def ranking(record: LifetimeRecord) -> str:
    """The variant whose first battery lasts longest, against the next."""
    if any(row["first_death_s_mean"] is None for row in record.summary):
        return "Not every variant has lost a battery in the time simulated, so they are not ranked."
    best, second, *_ = sorted(record.summary, key=lambda row: -row["first_death_s_mean"])
    ours, theirs = (
        [life["first_death_s"] for life in record.lives if life["variant"] == row["variant"]]
        for row in (best, second)
    )
    lead = estimate([one - other for one, other in zip(ours, theirs, strict=False)])
    name, rival = variant_name(record, best), variant_name(record, second)
    lasts = f"With {schedule(record)}, the first battery lasts {days(best['first_death_s_mean'])}"
    if not lead.mean or (lead.low is not None and lead.low <= 0):
        return f"{lasts} under {name}, which these lives cannot tell from {rival}."
    doubt = " That is one life of each: --replications gives intervals." * (lead.low is None)
    return f"{lasts} under {name}, {days(lead.mean)} longer than under {rival}.{doubt}"


def remarks(record: LifetimeRecord) -> list[str]:
    found = []
    if not record.finished:
        found.append("The run was stopped. The same command goes on from here.")
    if len(record.lives) > 1:
        whose = variant_name(record, record.lives[0])
        found.append(f"The nodes and batteries named are those of the first life of {whose}.")
    if incomplete := sum(life["incomplete"] for life in record.lives):
        count = counted(len(record._runs), "campaign")
        found.append(f"{incomplete:,} of the {count} missed a node that was alive.")
    return found


def firsts_table(record: LifetimeRecord) -> list[list[str]]:
    life = record._lives[0]
    is_open = max(life.age.empty_s) == float("inf")
    unseen = f"not in {days(life.age.time_s)}" if is_open else "never"
    ours, quiet = _firsts(life.age.firsts, unseen), _firsts(record.without_updates)
    if len(set(life.birth.initial_j)) == 1:
        quiet = f"{days(record.without_updates.first_death_s)}, all at once", quiet[1]
    return [
        ["Time until", f"With {counted(record.campaigns, 'update')}", "With none"],
        ["The first battery is empty", ours[0], quiet[0]],
        ["The first live node is cut off", ours[1], quiet[1]],
    ]


def change_table(record: LifetimeRecord) -> list[list[str]]:
    rows = [
        [
            with_where(row["id"], row["where"]),
            "about " * row["estimated"] + days(row["empty_s"]),
            joules(row["campaign_energy_j"]),
        ]
        for row in record.change_first
    ]
    return [["Change first", "Empty after", "Each update costs"], *rows]


def variant_table(record: LifetimeRecord) -> list[list[str]]:
    def mean_of(row: Row, measure: str) -> str:
        mean, high = row[f"{measure}_mean"], row[f"{measure}_high"]
        if not high or high <= mean:
            return days(mean)
        if mean < 2 * DAY_S:
            return with_margin(mean, high - mean, "s")
        return days(mean).replace(" ", f" ± {(high - mean) / DAY_S:,.1f} ")

    keys = list(record._lives[0].birth.settings)
    rows = [
        [
            *(str(row[key]) for key in keys),
            str(row["lives"]),
            mean_of(row, "first_death_s"),
            mean_of(row, "first_cut_off_s"),
        ]
        for row in record.summary[:_MOST_ROWS]
    ]
    return [[*map(str.capitalize, keys), "Lives", "First death", "First cut off"], *rows]


def lifetime_text(record: LifetimeRecord) -> str:
    tables = [variant_table(record)] if len(record.lives) > 1 else []
    tables += [firsts_table(record), change_table(record)]
    tables.append([[sentence] for sentence in (answer(record), *remarks(record))])
    return "\n\n".join(map(aligned, tables))


def _firsts(firsts: Firsts, unseen: str = "never") -> tuple[str, str]:
    def event(time_s: float | None, node: str | None) -> str:
        return unseen if time_s is None else f"{days(time_s)}, node {node}"

    return (
        event(firsts.first_death_s, firsts.first_death_node),
        event(firsts.first_cut_off_s, firsts.first_cut_off_node),
    )
