"""A network's lifetime as plain data. All its figures follow from each battery's history."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field, fields
from functools import cached_property
from itertools import groupby
from typing import Any

import numpy as np

from beltsim.studies.estimates import estimate
from scenarios.layouts.drawing import Mappable
from scenarios.layouts.graphs import Floats

SCHEMA = 1
KIND = "lifetime"
DAY_S = 86_400
MEASURES = ("first_death_s", "first_cut_off_s")

Row = dict[str, Any]

_MOST_TO_CHANGE = 10


@dataclass(frozen=True)
class Firsts:
    """When a network begins to fail. None is never, or not in the time simulated."""

    first_death_s: float | None = None
    first_death_node: str | None = None
    first_cut_off_s: float | None = None
    first_cut_off_node: str | None = None


@dataclass(frozen=True)
class Birth:
    """A network as its life begins. The lists have an entry for each sensor on a battery."""

    variant: int
    settings: dict[str, Any]  # its placement and its protocol
    life: int  # which of the variant's replications
    stations: dict[str, int]  # their places on the map, by id
    nodes: list[int]
    ids: list[str]
    where: list[str]
    initial_j: list[float]
    service_w: float
    without_updates: Firsts


@dataclass(frozen=True)
class Age:
    """The same network later, with a campaign due. Infinity is not yet."""

    campaigns: int
    time_s: float
    left_j: list[float]
    updates_j: list[float]  # spent in all the campaigns
    updates: list[int]  # the campaigns that each began alive
    empty_s: list[float]
    firsts: Firsts


@dataclass(frozen=True)
class Life:
    birth: Birth
    age: Age

    @property
    def labels(self) -> Row:
        return {"variant": self.birth.variant, **self.birth.settings, "life": self.birth.life}

    @cached_property
    def expected_empty_s(self) -> Floats:
        """When each battery ran out, or else when it will at its mean drain so far."""
        age = self.age
        spent_j = np.subtract(self.birth.initial_j, age.left_j)
        mean_w = np.maximum(spent_j / (age.time_s or 1.0), self.birth.service_w)
        return np.where(np.isinf(age.empty_s), age.time_s + age.left_j / mean_w, age.empty_s)

    def batteries(self) -> list[Row]:
        """In the order in which to change them."""
        birth, age, empty_s = self.birth, self.age, self.expected_empty_s.tolist()
        return [
            {
                "rank": rank,
                "id": birth.ids[at],
                "empty_s": empty_s[at],
                "estimated": math.isinf(age.empty_s[at]),
                "initial_j": birth.initial_j[at],
                "campaign_energy_j": age.updates_j[at] / max(1, age.updates[at]),
                "battery_left_j": age.left_j[at],
                "where": birth.where[at],
            }
            for rank, at in enumerate(np.argsort(empty_s, kind="stable").tolist(), start=1)
        ]


@dataclass(frozen=True, repr=False, eq=False)
class Heading:
    """What was asked."""

    version: str
    name: str
    seed: int
    every_s: float
    until_s: float | None
    scenario: dict[str, Any]
    warnings: list[str] = field(default_factory=list, kw_only=True)
    inputs: dict[str, str] = field(default_factory=dict, kw_only=True)


@dataclass(frozen=True, repr=False, eq=False)
class LifetimeRecord(Heading):
    """The single figures are those of the first life: the first variant's first replication."""

    finished: bool
    _lives: Sequence[Life]
    _runs: Sequence[Row]  # one for each campaign
    _maps: Mapping[int, Mappable]  # by variant; a stopped run has none

    @property
    def first_death_s(self) -> float | None:
        return self._lives[0].age.firsts.first_death_s

    @property
    def first_death_node(self) -> str | None:
        return self._lives[0].age.firsts.first_death_node

    @property
    def first_cut_off_s(self) -> float | None:
        return self._lives[0].age.firsts.first_cut_off_s

    @property
    def first_cut_off_node(self) -> str | None:
        return self._lives[0].age.firsts.first_cut_off_node

    @property
    def campaigns(self) -> int:
        return self._lives[0].age.campaigns

    @property
    def without_updates(self) -> Firsts:
        return self._lives[0].birth.without_updates

    @cached_property
    def change_first(self) -> list[Row]:
        return self._lives[0].batteries()[:_MOST_TO_CHANGE]

    @cached_property
    def lives(self) -> list[Row]:
        """A row for each replication of each variant."""
        return [self._row_of(life) for life in self._lives]

    @cached_property
    def summary(self) -> list[Row]:
        """A row for each variant. A mean is None unless every one of its lives has the figure."""
        summary = []
        for variant, its in groupby(self._lives, lambda life: life.birth.variant):
            lives = list(its)
            row = {"variant": variant, **lives[0].birth.settings, "lives": len(lives)}
            for measure in MEASURES:
                values = [getattr(life.age.firsts, measure) for life in lives]
                mean = estimate([] if None in values else values)
                parts = {"mean": mean.mean, "low": mean.low, "high": mean.high}
                row |= {f"{measure}_{name}": part for name, part in parts.items()}
            summary.append(row)
        return summary

    def to_dict(self) -> dict[str, Any]:
        """What `lifetime.json` holds."""
        asked = {each.name: getattr(self, each.name) for each in fields(Heading)}
        return {
            "schema": SCHEMA,
            "version": self.version,
            "name": self.name,
            "finished": self.finished,
            **asdict(self._lives[0].age.firsts),
            "campaigns": self.campaigns,
            "without_updates": asdict(self.without_updates),
            "change_first": self.change_first,
            "summary": self.summary,
            "lives": self.lives,
            **asked,
        }

    def _runs_of(self, life: Life) -> list[Row]:
        return self._runs_by_life[life.birth.variant, life.birth.life]

    @cached_property
    def _runs_by_life(self) -> dict[tuple[int, int], list[Row]]:
        by_life = groupby(self._runs, lambda run: (run["variant"], run["life"]))
        return {life: list(runs) for life, runs in by_life}

    def _batteries(self) -> list[Row]:
        return [life.labels | row for life in self._lives for row in life.batteries()]

    def _row_of(self, life: Life) -> Row:
        death_s, quiet = life.age.firsts.first_death_s, life.birth.without_updates
        return {
            **life.labels,
            **asdict(life.age.firsts),
            "first_death_campaign": None if death_s is None else int(death_s // self.every_s) + 1,
            "campaigns": life.age.campaigns,
            "incomplete": sum(run["missed_alive"] > 0 for run in self._runs_of(life)),
            "elapsed_s": life.age.time_s,
            **{f"without_updates_{name}": getattr(quiet, name) for name in MEASURES},
        }
