"""[placement]: how many base stations there are, and how their sites are chosen."""

from typing import Annotated, Any, Self

from pydantic import (
    BeforeValidator,
    Field,
    PlainSerializer,
    PlainValidator,
    ValidationError,
    model_validator,
)

from placement import BALANCED, METHODS, METRICS, OPTIMAL, OWN, STARTS, Method, Request
from scenarios import units
from scenarios.errors import InputError
from scenarios.plugins import PLACEMENT
from scenarios.settings.base import Duration, InputPath, KeyedError, NodeIds, one_of
from scenarios.settings.plugin_section import FOUND_IN, PluginSection, name_of


def _read_radius(written: object) -> int | float:
    """An int for hops, or a float for metres."""
    text = str(written).strip().removesuffix("hops").removesuffix("hop").strip()
    if text.isdecimal():
        return int(text)
    try:
        metres = units.LENGTH.parse(written)
    except InputError:
        metres = -1
    if metres < 0:
        raise InputError(
            f'"{written}" is not a radius. Write whole hops, such as 12, or a length, like "800 m"'
        )
    return metres


def _write_radius(radius: int | float) -> int | str:
    return radius if isinstance(radius, int) else units.LENGTH.format(radius)


def _not_true_or_false(written: object) -> object:
    if isinstance(written, bool):
        raise InputError("expected a whole number, such as 2")
    return written


Radius = Annotated[int | float, PlainValidator(_read_radius), PlainSerializer(_write_radius)]
Whole = Annotated[int, BeforeValidator(_not_true_or_false)]
Count = Annotated[Whole, Field(ge=1)]


class PlacementSettings(PluginSection):
    plugin_kind = PLACEMENT

    method: Annotated[str, name_of(PLACEMENT, METHODS)] = Field(
        Request.method,
        description=f"How sites are chosen: {', '.join(METHODS)}, or your own, as "
        "`file.py:function`. The default is `balanced` with a `hop_limit`, and `optimal` with any "
        "other key that `omss` cannot honour.",
    )
    file: InputPath | None = Field(None, description=f"The file of your own method. {FOUND_IN}")
    stations: Annotated[Whole, Field(ge=0)] | None = Field(
        None,
        description="How many stations, existing ones included. Default: one for each piece of "
        "the layout. It may be 0 where there are mules.",
    )
    metric: Annotated[str, one_of(*METRICS)] = Field(
        Request.metric,
        description="Measure distance in radio `hops`, by the links' `length`, or in expected "
        "transmissions (`etx`).",
    )
    anywhere: bool = Field(
        False, description="Each new station is a device of its own, at any point of a tunnel."
    )
    at: NodeIds | None = Field(
        None,
        description='Fixed stations: nodes, named places, or points such as "North main, 240 m '
        'from Sub 1" or "40 m from 17 to 18". Takes the '
        "place of `method` and `stations`.",
    )
    candidates: NodeIds | None = Field(
        None,
        description="Where a new station may stand: nodes, named places, a column of the "
        'layout that says yes, such as "Mains", or a file that lists them. Default: any node.',
    )
    existing: NodeIds = Field((), description="Stations that already exist and must be kept.")
    radius: Radius | None = Field(
        None,
        description='Use the fewest stations that reach this radius: hops (12) or a length ("800 '
        'm"). Takes the place of `stations`.',
    )
    redundancy: Count = Field(
        Request.redundancy, description="How many stations each node needs within the radius."
    )
    hop_limit: Count | None = Field(
        None,
        description="`balanced` keeps every node within so many hops of its station. Default: "
        "the protocol's limit, if it has one.",
    )
    time_limit_ns: Duration = Field(
        round(Request.time_limit_s * 1e9),
        alias="time_limit",
        description="How long a searching method may run before it returns its best so far.",
    )
    epsilon: float = Field(
        Request.epsilon,
        ge=0,
        le=1,
        description="The share by which OMSS's step grows each round; 0 for one hop a round.",
    )
    starts: Annotated[str, one_of(*STARTS)] = Field(
        Request.starts,
        description="OMSS starts each round from `one` dead end, or tries `all` of them, which is "
        "slower and comes nearer to the least radius.",
    )

    @property
    def traits(self) -> Method:
        return OWN if self.has_plugin else METHODS[self.method]

    @property
    def only_beside_sensors(self) -> bool:
        """Under `anywhere`: loss and candidates are known only there, and a load needs no more."""
        return self.traits.by_load or self.metric == "etx" or self.candidates is not None

    def default_method(self, unconstrained: str = Request.method) -> str:
        """The method where the user names none: `unconstrained`, if it can honour the keys."""
        if self.at is not None:
            return unconstrained
        method = unconstrained if self.hop_limit is None else BALANCED
        asked = Request(
            metric=self.metric,
            candidates=None if self.candidates is None else (),
            existing=range(len(self.existing)),
            radius=self.radius,
            redundancy=self.redundancy,
        )
        only_on_sensors = self.anywhere and not METHODS[method].by_load
        return OPTIMAL if only_on_sensors or METHODS[method].lacks(asked) else method

    @model_validator(mode="before")
    @classmethod
    def _a_length_implies_its_metric(cls, table: Any) -> Any:
        if not isinstance(table, dict) or table.get("radius") is None:
            return table
        try:
            is_length = isinstance(_read_radius(table["radius"]), float)
        except InputError:
            return table  # the field's own check says what is wrong
        return {"metric": "length", **table} if is_length else table

    @model_validator(mode="after")
    def _has_a_method(self) -> Self:
        if "method" not in self.model_fields_set:
            vars(self)["method"] = self.default_method()
        return self

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        for key in ("at", "candidates"):
            if getattr(self, key) == ():
                raise KeyedError(key, "the list is empty. Name a node, or leave the key out")
        if self.anywhere and self.only_beside_sensors and self.redundancy > 1 and self.at is None:
            raise KeyedError(
                "redundancy", "with `anywhere`, it cannot go with candidates, etx or balanced"
            )
        if self.stations == 0 and self.at is None and (self.existing or self.radius is not None):
            raise KeyedError("stations", "0 leaves no room for `existing` or `radius`")
        if isinstance(self.radius, float) and self.metric != "length":
            raise KeyedError("radius", 'this is a length. Set metric = "length", or give hops')
        if isinstance(self.radius, int) and self.metric == "length":
            raise KeyedError(
                "radius", f'metric = "length" needs a unit. Write it like "{self.radius} m"'
            )
        return self


def drop_outgrown_method(before: object, after: object) -> None:
    """Take a default method out of the changed table `after`, if its keys now need another.

    A saved scenario spells its default out, which must not count as the user's choice.
    """
    if not (isinstance(before, dict) and isinstance(after, dict)) or before == after:
        return
    try:
        old, new = (
            PlacementSettings.model_validate(
                {key: each[key] for key in each if key not in ("method", "file")}
            )
            for each in (before, after)
        )
    except ValidationError:
        return  # the scenario's own validation says what is wrong
    if str(after.get("method")).lower() == old.method and new.method != Request.method:
        del after["method"]
