"""The report of a lifetime."""

from beltsim.lifetimes import text
from beltsim.lifetimes.figures import change_map, charge_chart, variant_chart
from beltsim.lifetimes.record import DAY_S, LifetimeRecord
from beltsim.output.html.blocks import Badge, Block, Chart, Section, Table, Tile, provenance
from beltsim.output.html.page import Page
from beltsim.output.quantities import joules


def lifetime_page(record: LifetimeRecord) -> Page:
    service = joules(record._lives[0].birth.service_w * DAY_S)
    method = (
        f"The first campaign is at time 0. Between campaigns each sensor spends {service} a day, "
        "which battery.service_current sets. No battery is changed."
    )
    first = record._lives[0].birth.variant
    sections = [
        _change_first(record, first),
        Section("How the batteries run down", [Chart(charge_chart(record, first))]),
        provenance(record.scenario, record.seed, record.version),
    ]
    return Page(
        kind="Lifetime",
        title=record.name,
        answer=text.answer(record),
        explanation=[method, *text.remarks(record)],
        verdict=None if record.finished else Badge("Stopped", False),
        tiles=_tiles(record),
        warnings=record.warnings,
        sections=[_variants(record), *sections] if len(record.lives) > 1 else sections,
    )


def _tiles(record: LifetimeRecord) -> list[Tile]:
    _, *rows = text.firsts_table(record)
    tiles = []
    for label, (_, *cells) in zip(("First death", "First cut off"), rows, strict=True):
        for suffix, cell in zip(("", ", no updates"), cells, strict=True):
            time, _, node = cell.partition(", ")
            tiles.append(Tile(label + suffix, time, node))
    return tiles


def _variants(record: LifetimeRecord) -> Section:
    header, *rows = text.variant_table(record)
    table = Table(header, rows, "Means, with 95 % intervals where there are several lives.")
    return Section("Variants", [Chart(variant_chart(record), "Each mark is one life."), table])


def _change_first(record: LifetimeRecord, variant: int) -> Section:
    header, *rows = text.change_table(record)
    caption = "batteries.csv has all of them. A time with “about” continues the drain so far."
    blocks: list[Block] = [Chart(change_map(record, variant))] if record._maps else []
    return Section("Which batteries to change first", [*blocks, Table(header, rows, caption)])
