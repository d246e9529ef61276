"""A link budget in words, for the terminal, notebooks and the report."""

from typing import Any

from beltsim.link_budget.record import CoverageRecord, Fit
from beltsim.output.quantities import NOTHING, figure, quantity
from beltsim.output.tables import aligned
from scenarios.radio.path_loss import LogDistance, Propagation
from scenarios.radio.waveguide import Waveguide
from scenarios.settings.propagation import DEFAULT_WALL, ROUND, PropagationSettings
from scenarios.text.phrases import counted, with_where

_FITTED = {
    "exponent": ("Exponent", ""),
    "loss_at_1m_db": ("Loss at 1 m", "dB"),
    "attenuation_db_per_km": ("Attenuation", "dB/km"),
    "corner_loss_db": ("Corner loss", "dB"),
    "shadowing_db": ("Shadowing", "dB"),
}
_MOST_LINKS_PRINTED = 10


def decibels(value_db: float, unit: str = "dB") -> str:
    return quantity(round(value_db, 1), unit)


def described(propagation: Propagation, settings: PropagationSettings, is_fitted: bool) -> str:
    if isinstance(propagation, Waveguide):
        return _waveguide(propagation, settings)
    if not isinstance(propagation, LogDistance):
        return f"your own, {settings.model}"
    origin = f"from the illustrative preset {settings.preset}"
    if is_fitted or settings.exponent is not None:
        origin = "fitted to the survey" if is_fitted else "as the scenario sets it"
    return (
        f"log-distance, {origin}: {decibels(propagation.loss_at_1m_db)} at 1 m, exponent "
        f"{figure(propagation.exponent)}, "
        f"{decibels(1000 * propagation.attenuation_db_per_m, 'dB/km')}"
    )


def _waveguide(guide: Waveguide, settings: PropagationSettings) -> str:
    width_m, height_m, curve = guide.section
    section = f"{figure(width_m)} × {figure(height_m)} m{', arched' if curve else ''}"
    if settings.chosen_shape in (ROUND, None) and curve and width_m == height_m:
        section = f"round, {figure(width_m)} m across"
    wall = settings.wall or DEFAULT_WALL
    if settings.permittivity:
        wall = f"permittivity {figure(settings.permittivity)}"
    slope = quantity(100 * float(guide.slope_db_per_m()[0]), "dB")
    polarisation = "vertical" if guide.is_vertical else "horizontal"
    return f"waveguide, {section}, {wall}, {polarisation} polarisation: {slope} each 100 m far off"


def spacing_sentence(result: CoverageRecord) -> str:
    margin = decibels(result.margin_db)
    if not result.max_spacing_m:
        return f"No spacing keeps a margin of {margin}."
    return (
        f"In a straight tunnel, sensors up to {metres(result.max_spacing_m)} apart keep a margin "
        f"of {margin}."
    )


def metres(length_m: float) -> str:
    """Rounded down, so that the figure shown still keeps the margin."""
    return f"{int(length_m):,} m" if length_m >= 10 else f"{int(10 * length_m) / 10:g} m"


def weak_sentence(result: CoverageRecord) -> str:
    weak = result.weak_links
    if not result.links:
        return "no link could be judged"
    if not weak:
        return f"none of {result.links:,}"
    dead = sum(link["margin_db"] < 0 for link in weak)
    return f"{len(weak):,} of {result.links:,}" + (f" ({dead:,} not heard at all)" if dead else "")


def relay_sentence(result: CoverageRecord) -> str:
    hopeless = sum(link["relays"] is None for link in result.weak_links)
    unknown = sum(link["length_m"] is None for link in result.weak_links)
    if not result.links:
        return "not known"
    if unknown and not result.relays:
        return f"not known, for want of the length of {counted(unknown, 'weak link')}"
    if hopeless and not result.relays:
        return f"none would mend {counted(hopeless, 'link')}"
    if not result.relays:
        return "none needed" + (": sensors stand along each weak link" * bool(result.weak_links))
    words = f"{result.relays:,} to mend " + (f"all but {hopeless:,}" if hopeless else "them all")
    if result.relays_to_connect is not None and result.relays_to_connect < result.relays:
        words += f"; {result.relays_to_connect:,} to leave no sensor behind a weak link"
    return words


def narrowest(result: CoverageRecord) -> str:
    """Empty unless part of the layout allows less than the straight tunnel."""
    spacing_m = result.narrowest_spacing_m
    if spacing_m is None or spacing_m >= result.max_spacing_m:
        return ""
    return f"{metres(spacing_m)} in the narrowest section"


def coverage_rows(result: CoverageRecord) -> list[tuple[str, str]]:
    spacing = f"up to {metres(result.max_spacing_m)}" if result.max_spacing_m else "none"
    spacing += f" keeps a margin of {decibels(result.margin_db)}"
    spacing = "; ".join(filter(None, (spacing, narrowest(result))))
    return [
        ("Scenario", result.name),
        ("Radio", radio_sentence(result)),
        ("Path loss", result.description),
        ("Spacing", spacing),
        ("Range", f"{metres(result.range_m)} on average, with no margin"),
        ("Weak links", weak_sentence(result)),
        ("Relays", relay_sentence(result)),
    ]


def radio_sentence(result: CoverageRecord) -> str:
    return (
        f"{result.profile} at {result.frequency_mhz:,g} MHz, sending "
        f"{decibels(result.tx_power_dbm, 'dBm')} and hearing "
        f"{decibels(result.sensitivity_dbm, 'dBm')}"
    )


def loss_table(result: CoverageRecord) -> list[list[str]]:
    return [["Distance", "Path loss", "Received", "Margin"]] + [
        [
            quantity(length_m, "m"),
            decibels(loss_db),
            decibels(result.tx_power_dbm - loss_db, "dBm"),
            decibels(result.budget_db - loss_db),
        ]
        for length_m, loss_db in zip(result.distances_m, result.path_loss_db, strict=True)
    ]


def weak_table(result: CoverageRecord, most: int, located: bool = False) -> list[list[str]]:
    def end(link: dict[str, Any], which: str) -> str:
        return with_where(link[which], link.get(f"{which}_where") if located else None)

    return [["From", "To", "Length", "Turning", "Margin", "Relays"]] + [
        [
            end(link, "from"),
            end(link, "to"),
            quantity(link["length_m"], "m"),
            f"{90 * link['turns']:.0f}°",
            decibels(link["margin_db"]) + " (measured)" * link["measured"],
            NOTHING if link["relays"] is None else f"{link['relays']:,}",
        ]
        for link in result.weak_links[:most]
    ]


def fit_table(fit: Fit) -> list[list[str]]:
    rows = [["Parameter", "Value", "95 % interval"]]
    for key, (title, unit) in _FITTED.items():
        ends = [quantity(round(end, 2), "") for end in fit.intervals.get(key, ())]
        value = quantity(round(getattr(fit, key), 2), unit)
        rows.append([title, value, " to ".join(ends) or "not fitted"])
    return rows


def fit_sentences(result: CoverageRecord, fit: Fit) -> list[str]:
    sentences = [
        f"The survey has {counted(fit.readings, 'reading')} at {counted(fit.places, 'place')}, "
        f"from {quantity(fit.nearest_m, 'm')} to {quantity(fit.farthest_m, 'm')}. Readings left "
        f"out of the fit are missed by {decibels(fit.holdout_rmse_db)} (root mean square).",
        *fit.notes,
    ]
    if result.max_spacing_m > fit.farthest_m:
        sentences.append("The spacing lies beyond the farthest reading, so it is an extrapolation.")
    return sentences


def coverage_text(result: CoverageRecord, *last_rows: tuple[str, str]) -> str:
    parts = [aligned([*coverage_rows(result), *last_rows]), aligned(loss_table(result))]
    if result.fit:
        parts += [aligned(fit_table(result.fit)), "\n".join(fit_sentences(result, result.fit))]
    if result.weak_links:
        more = len(result.weak_links) - _MOST_LINKS_PRINTED
        rest = f"\nand {more:,} more, none weaker" if more > 0 else ""
        parts.append(aligned(weak_table(result, _MOST_LINKS_PRINTED)) + rest)
        shown = result.weak_links[:_MOST_LINKS_PRINTED] if result._drawing.has_names else ()
        places = {link[end]: link.get(f"{end}_where") for link in shown for end in ("from", "to")}
        if rows := [(node, at) for node, at in places.items() if at and at != node]:
            parts.append(aligned([("Node", "Where"), *rows]))
    return "\n\n".join(parts)
