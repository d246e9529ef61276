"""The report of a link budget."""

from beltsim.link_budget import text
from beltsim.link_budget.figures import fit_chart, loss_chart, weak_map
from beltsim.link_budget.record import CoverageRecord, Fit
from beltsim.output.html.blocks import Badge, Block, Chart, Section, Table, Text, Tile, provenance
from beltsim.output.html.page import Page
from scenarios.settings.propagation import WAVEGUIDE
from scenarios.text.phrases import counted

_MOST_ROWS = 200


def coverage_page(result: CoverageRecord) -> Page:
    weak = len(result.weak_links)
    verdict = counted(weak, "weak link") if weak else "No weak link"
    verdict = verdict if result.links else "No link judged"
    explanation = [
        f"The radio is {text.radio_sentence(result)}. The path loss is {result.description}."
    ]
    if result.model == WAVEGUIDE:
        explanation.append("The model is physics-based. No underground measurement has checked it.")
    return Page(
        kind="Coverage",
        title=result.name,
        answer=text.spacing_sentence(result),
        explanation=explanation,
        verdict=Badge(verdict, result.links > 0 and not weak),
        tiles=_tiles(result),
        warnings=result.warnings,
        sections=[
            *([_survey(result, result.fit)] if result.fit else []),
            _loss(result),
            _weak_links(result),
            provenance(result.scenario, result.scenario["seed"], result.version),
        ],
    )


def _tiles(result: CoverageRecord) -> list[Tile]:
    spacing = "fades included" if result.model == WAVEGUIDE else "without shadowing"
    spacing = text.narrowest(result) or spacing
    return [
        Tile("Greatest spacing", text.metres(result.max_spacing_m), spacing),
        Tile("Range", text.metres(result.range_m), "on average, with no margin"),
        Tile("Weak links", f"{len(result.weak_links):,}", f"of {result.links:,}"),
        Tile("Relays", f"{result.relays:,}", "the fewest that mend them" * bool(result.relays)),
    ]


def _loss(result: CoverageRecord) -> Section:
    header, *rows = text.loss_table(result)
    caption = "Without shadowing, which is what the margin is for."
    chart = Chart(loss_chart(result, titled=False), caption)
    return Section("Loss in a straight tunnel", [chart, Table(header, rows[:_MOST_ROWS])])


def _weak_links(result: CoverageRecord) -> Section:
    words = f"Weak links: {text.weak_sentence(result)}. Relays: {text.relay_sentence(result)}."
    blocks: list[Block] = [Text(words), Chart(weak_map(result, titled=False))]
    if result.weak_links:
        header, *rows = text.weak_table(result, _MOST_ROWS, located=True)
        caption = "The weakest first. weak_links.csv has all of them, and relays.csv each relay."
        blocks.append(Table(header, rows, caption))
    return Section("Weak links", blocks)


def _survey(result: CoverageRecord, fit: Fit) -> Section:
    header, *rows = text.fit_table(fit)
    sentences = map(Text, text.fit_sentences(result, fit))
    table = Table(header, rows, "fitted.toml is the scenario with these figures.")
    return Section("The survey", [*sentences, Chart(fit_chart(result, fit, titled=False)), table])
