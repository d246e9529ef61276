"""`coverage`: the link budget, worked out before any campaign."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from beltsim.link_budget.fit import Readings, fit_log_distance
from beltsim.link_budget.folder import FOLDER, SURVEY_FILES, write_coverage
from beltsim.link_budget.record import Fit, Plotted
from beltsim.link_budget.relays import max_spacing_m
from beltsim.link_budget.result import CoverageResult
from beltsim.link_budget.survey import survey_readings
from beltsim.link_budget.text import described
from beltsim.link_budget.weak_links import Budget, find_weak_links
from beltsim.version import __version__
from scenarios import units
from scenarios.errors import InputError, gathered_warnings, warn, warnings_so_far
from scenarios.layouts import Layout, link_sensors
from scenarios.layouts.drawing import Drawing
from scenarios.layouts.graphs import Floats
from scenarios.loading import Source, load_without_code
from scenarios.plugins import PATH_LOSS
from scenarios.radio.chips import chip_for
from scenarios.radio.path_loss import FARTHEST_M, Propagation
from scenarios.radio.power_levels import SINR_MARGIN_DB, warn_of_region
from scenarios.radio.propagation import log_distance_for, propagation_for
from scenarios.radio.waveguide import Waveguide
from scenarios.readers.signal_survey import read_signal_survey
from scenarios.scenario import Scenario
from scenarios.settings.hashes import input_hashes
from scenarios.settings.paths import input_files
from scenarios.site.layout import build_layout
from scenarios.site.sanity_checks import check_network, warn_if_unlinked
from scenarios.user_code import code_files

_ROUND_DISTANCES_M = [step * 10.0**power for power in range(7) for step in (1, 2, 5)]
_USUAL_DISTANCES = 7
_MOST_DISTANCES = 100_000
_CURVE_POINTS = 1200
_DRAWN_BEYOND_DB = 12.0  # how far the curve goes past the sensitivity


@gathered_warnings()
def coverage(
    scenario: Source = "mine",
    overrides: Mapping[str, Any] | None = None,
    *,
    distances: str | Iterable[str | float] | None = None,
    survey: str | os.PathLike[str] | None = None,
    tx_power: str | float | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    seed: int | None = None,
    out: str | os.PathLike[str] | None = None,
) -> CoverageResult:
    """Work out how far the radio reaches, which links are weak, and what relays would mend them.

    `distances` are lengths such as "50 m", or metres. With a `survey`, the path loss is first
    fitted to it. `tx_power`, in dBm, replaces the chip's top level. `encoding` and `decimal` are
    the survey's, where its file leaves them unclear.
    """
    # A budget is what the `sinr` channel works from, so all of its keys count here.
    loaded = load_without_code(scenario, {**(overrides or {}), "radio.channel": "sinr"}, seed=seed)
    asked_m = None if distances is None else _distances_m(distances)
    budget = _budget(loaded, tx_power)
    surveys = [] if survey is None else [Path(survey).expanduser().absolute()]
    inputs = [*input_files(loaded.to_dict()), *code_files(loaded, [PATH_LOSS]), *surveys]
    guarded = [*inputs, Path(scenario)] if isinstance(scenario, str | os.PathLike) else inputs
    with FOLDER.staged_if_given(out, guarded, () if surveys else SURVEY_FILES) as stage:
        network = link_sensors(build_layout(loaded.layout, loaded.seed), loaded.radio.radius_m)
        check_network(network, loaded)
        warn_if_unlinked(network, loaded)
        layout, frequency_hz = network.layout, chip_for(loaded.radio).frequency_hz
        fit, points = None, np.empty((3, 0))
        if surveys:
            notes: list[str] = []
            table = read_signal_survey(surveys[0], notes, encoding, decimal)
            fit, points = _fitted(survey_readings(table, layout, budget, notes), notes, loaded)
            loaded = _using(fit, loaded)
        propagation = propagation_for(loaded.radio.propagation, frequency_hz, layout)
        for caution in propagation.cautions(layout):
            warn(f"{loaded.source}: {caution}")
        weak = find_weak_links(network, propagation, budget)
        curve = _curve(propagation, budget, fit.farthest_m if fit else 0.0)
        range_m = propagation.range_m(budget.total_db)
        distances_m = asked_m or _usual_distances_m(range_m)
        drawn = [weak.weak_trace, weak.dead_trace, weak.relay_places]
        result = CoverageResult(
            name=loaded.source,
            model=loaded.radio.propagation.model,
            description=described(propagation, loaded.radio.propagation, fit is not None),
            profile=loaded.radio.profile,
            frequency_mhz=frequency_hz / 1e6,
            **vars(budget),
            distances_m=distances_m,
            path_loss_db=propagation.loss_db(np.array(distances_m)).tolist(),
            max_spacing_m=max_spacing_m(propagation, budget.allowed_db),
            range_m=range_m,
            narrowest_spacing_m=_narrowest_spacing_m(propagation, layout, budget),
            links=weak.links,
            weak_links=weak.rows,
            relays=len(weak.relay_places),
            relays_to_connect=weak.relays_to_connect,
            fit=fit,
            warnings=warnings_so_far(),
            inputs=input_hashes(inputs),
            scenario=loaded.to_dict(),
            version=__version__,
            _drawing=Drawing.of(layout),
            _plotted=Plotted(*curve, *drawn, *points),
        )
        if stage is not None:
            write_coverage(result, stage)
    return result


def _usual_distances_m(range_m: float) -> list[float]:
    """Round ones, of which the last is out of range."""
    count = max(int(np.searchsorted(_ROUND_DISTANCES_M, range_m)) + 1, 3)
    return _ROUND_DISTANCES_M[:count][-_USUAL_DISTANCES:]


def _distances_m(distances: str | Iterable[str | float]) -> list[float]:
    if isinstance(distances, str):
        distances = [word for word in distances.split(",") if word.strip()]
    written = list(distances) if isinstance(distances, Iterable) else [distances]
    if not 0 < len(written) <= _MOST_DISTANCES:
        raise InputError(f"--distances: give from 1 to {_MOST_DISTANCES:,}, as in 50m,100m.")
    try:
        found_m = [units.LENGTH.parse(w if isinstance(w, str) else f"{w} m") for w in written]
    except InputError as error:
        raise InputError(f"--distances: {error}.") from None
    if not 0 < min(found_m) <= max(found_m) <= FARTHEST_M:
        raise InputError("--distances: each must be more than 0 m, and at most 10,000 km.")
    return found_m


def _budget(scenario: Scenario, tx_power: str | float | None) -> Budget:
    chip, margin_db = chip_for(scenario.radio), scenario.radio.margin_db
    power_dbm = float(max(chip.tx_levels, default=0.0))
    if tx_power is not None:
        try:
            power_dbm = units.LEVEL.parse(str(tx_power))
        except InputError as error:
            raise InputError(f"--tx-power: {error}.") from None
        if not -100 <= power_dbm <= 100:
            raise InputError("--tx-power: must be from -100 dBm to 100 dBm.")
    warn_of_region(chip, power_dbm, scenario.source)
    margin_db = SINR_MARGIN_DB if margin_db is None else margin_db
    return Budget(power_dbm, chip.sensitivity_dbm, margin_db)


def _fitted(readings: Readings, notes: list[str], scenario: Scenario) -> tuple[Fit, Floats]:
    """The fit, and the readings as `Plotted` holds them."""
    assumed = log_distance_for(scenario.radio.propagation, chip_for(scenario.radio).frequency_hz)
    fit = fit_log_distance(readings, assumed)
    straight_db = readings.loss_db - fit.corner_loss_db * readings.turns
    points = np.array([readings.length_m, straight_db, readings.turns])
    return replace(fit, notes=[*fit.notes, *notes]), points


def _using(fit: Fit, scenario: Scenario) -> Scenario:
    """Six digits keep the curve even where the survey leaves its figures loose."""
    table = scenario.radio.propagation.model_dump(by_alias=True, include={"preset", "asymmetry_db"})
    table |= {
        "exponent": float(f"{fit.exponent:.6g}"),
        "loss_at_1m": f"{fit.loss_at_1m_db:.6g} dB",
        "attenuation": f"{fit.attenuation_db_per_km:.6g} dB/km",
        "corner_loss": f"{fit.corner_loss_db:.6g} dB",
        "shadowing": f"{min(fit.shadowing_db, 200):.3f} dB",
    }
    return load_without_code(scenario, {"radio.propagation": table})


def _narrowest_spacing_m(propagation: Propagation, layout: Layout, budget: Budget) -> float | None:
    sections = layout.span_sections
    if sections is None or not isinstance(propagation, Waveguide) or not propagation.uses_layout:
        return None
    narrowest = sections[propagation.slope_db_per_m(sections).argmax()] if len(sections) else None
    return max_spacing_m(propagation, budget.allowed_db, narrowest)


def _curve(propagation: Propagation, budget: Budget, least_m: float) -> tuple[Floats, ...]:
    """Distances, with the loss and its mean. Thinning them keeps the deepest fades."""
    farthest_m = max(propagation.range_m(budget.total_db + _DRAWN_BEYOND_DB), 1.1 * least_m, 2.0)
    lengths_m = propagation.distances_m(farthest_m)
    loss_db = propagation.loss_db(lengths_m)
    step = len(lengths_m) // _CURVE_POINTS
    if step > 1:
        starts = np.arange(0, len(lengths_m) - 2 * step + 1, 2 * step)
        groups = loss_db[: starts[-1] + 2 * step].reshape(len(starts), -1)
        kept = np.unique([starts + groups.argmin(axis=1), starts + groups.argmax(axis=1)])
        lengths_m, loss_db = lengths_m[kept], loss_db[kept]
    return lengths_m, loss_db, propagation.mean_loss_db(lengths_m)
