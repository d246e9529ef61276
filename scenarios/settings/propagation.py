"""[radio.propagation]: the model of path loss, and its figures."""

from collections.abc import Callable, Iterator
from typing import Annotated, Self

from pydantic import Field, model_validator

from scenarios import units
from scenarios.plugins import PATH_LOSS
from scenarios.settings.base import Gain, InputPath, KeyedError, Length, one_of, reads, writes
from scenarios.settings.plugin_section import FOUND_IN, PluginSection, name_of

LOG_DISTANCE, WAVEGUIDE = "log-distance", "waveguide"
RECTANGULAR, ARCHED, ROUND = "rectangular", "arched", "round"
DEFAULT_WIDTH_M, DEFAULT_HEIGHT_M, DEFAULT_WALL = 4.0, 3.0, "concrete"
SIDES_M = (0.005, 100.0)

# The relative permittivity and the conductivity in S/m, at a frequency in GHz.
WALLS: dict[str, Callable[[float], tuple[float, float]]] = {
    "concrete": lambda ghz: (5.31, 0.0326 * ghz**0.8095),  # these four from ITU-R P.2040
    "brick": lambda ghz: (3.75, 0.038),
    "dry-ground": lambda ghz: (15 * ghz**-0.1, 0.035 * ghz**1.63),  # its "medium dry"
    "wet-ground": lambda ghz: (30 * ghz**-0.4, 0.15 * ghz**1.3),
    "rock": lambda ghz: (7.5, 0.0),  # Emslie, Lagace and Strong give 5 to 10 for both
    "coal": lambda ghz: (7.5, 0.0),
}

_SHARED_KEYS = ("model", "file", "preset", "corner_loss", "shadowing", "asymmetry")
_LOG_DISTANCE_KEYS = ("exponent", "loss_at_1m", "attenuation")

Attenuation = Annotated[
    float, reads(units.GAIN_PER_LENGTH), writes(units.GAIN_PER_LENGTH), Field(ge=0, le=10)
]
Side = Annotated[
    float, reads(units.LENGTH), writes(units.LENGTH), Field(ge=SIDES_M[0], le=SIDES_M[1])
]
Conductivity = Annotated[
    float, reads(units.CONDUCTIVITY), writes(units.CONDUCTIVITY), Field(ge=0, le=1e8)
]
Tilt = Annotated[float, reads(units.ANGLE), writes(units.ANGLE), Field(ge=0, le=20)]


class PropagationSettings(PluginSection):
    """Path loss. It picks a chip's power level, and gives the `sinr` channel its links."""

    plugin_kind = PATH_LOSS

    model: Annotated[str, name_of(PATH_LOSS, (LOG_DISTANCE, WAVEGUIDE))] = Field(
        LOG_DISTANCE,
        description="`log-distance` takes the keys from `exponent` to `asymmetry`. `waveguide` "
        "takes those from `corner_loss` on. Your own, as `file.py:function`, takes "
        "`corner_loss`, `shadowing` and `asymmetry`.",
    )
    file: InputPath | None = Field(None, description=f"The file of your own model. {FOUND_IN}")
    preset: Annotated[str, one_of("tunnel", "mine", "open")] = Field(
        "tunnel",
        description="Illustrative values from `exponent` to `asymmetry`: `tunnel`, `mine` or "
        "`open`.",
    )
    exponent: float | None = Field(None, ge=0.5, le=10, description="The path-loss exponent.")
    loss_at_1m_db: Gain | None = Field(
        None, alias="loss_at_1m", description="Loss over the first metre. Default: free space."
    )
    attenuation_db_per_m: Attenuation | None = Field(
        None, alias="attenuation", description="A steady loss along the tunnel."
    )
    corner_db: Gain | None = Field(
        None, alias="corner_loss", description="Loss for each right angle turned."
    )
    shadowing_db: Gain | None = Field(
        None, alias="shadowing", description="Standard deviation of a link's fixed offset."
    )
    asymmetry_db: Gain | None = Field(
        None, alias="asymmetry", description="The same, drawn apart for each direction."
    )
    shape: Annotated[str, one_of(RECTANGULAR, ARCHED, ROUND)] | None = Field(
        None, description="`rectangular`, `arched` or `round`. Default: as the sizes imply."
    )
    width_m: Side | None = Field(
        None, alias="width", description=f"Default: the layout's, or {DEFAULT_WIDTH_M:g} m."
    )
    height_m: Side | None = Field(
        None, alias="height", description=f"Default: the layout's, or {DEFAULT_HEIGHT_M:g} m."
    )
    diameter_m: Side | None = Field(
        None, alias="diameter", description="Of a round section, in place of those two."
    )
    layout_sections: bool | None = Field(
        None, description="`false` passes over the sections that the layout's file gives."
    )
    wall: Annotated[str, one_of(*WALLS)] | None = Field(
        None, description=f"{', '.join(WALLS)}. Default: {DEFAULT_WALL}."
    )
    permittivity: float | None = Field(
        None, ge=1.5, le=100, description="The wall's relative permittivity. Default: by `wall`."
    )
    conductivity_s_per_m: Conductivity | None = Field(
        None, alias="conductivity", description="The wall's, in S/m. Default: by `wall`."
    )
    roughness_m: Annotated[Length, Field(le=1)] | None = Field(
        None, alias="roughness", description="The walls' root-mean-square roughness. Default: 0."
    )
    tilt_degrees: Tilt | None = Field(
        None, alias="tilt", description="Their root-mean-square tilt, in deg or rad. Default: 0."
    )
    polarisation: Annotated[str, one_of("vertical", "horizontal")] | None = Field(
        None, description="`vertical`, the default, or `horizontal`."
    )
    antenna_height_m: Side | None = Field(
        None, alias="antenna_height", description="Above the floor. Default: half the height."
    )
    wall_distance_m: Side | None = Field(
        None, alias="wall_distance", description="From a side wall. Default: half the width."
    )

    @property
    def chosen_shape(self) -> str | None:
        """None where the scenario says nothing of the section."""
        if self.shape or self.diameter_m:
            return self.shape or ROUND
        return RECTANGULAR if self.width_m or self.height_m else None

    @property
    def sides_m(self) -> tuple[float | None, float | None]:
        if self.chosen_shape == ROUND:
            diameter_m = self.diameter_m or self.width_m or self.height_m
            return diameter_m, diameter_m
        return self.width_m, self.height_m

    def idle_keys(self) -> Iterator[str]:
        """Those given that belong to another model."""
        for key in self.model_dump(by_alias=True, exclude_none=True):
            owner = LOG_DISTANCE if key in _LOG_DISTANCE_KEYS else WAVEGUIDE
            if key not in _SHARED_KEYS and owner != self.model:
                yield key

    @model_validator(mode="after")
    def _section_is_possible(self) -> Self:
        if self.diameter_m and (self.width_m or self.height_m or self.chosen_shape != ROUND):
            raise KeyedError("diameter", "this is for a round section, without width and height")
        if self.shape == ROUND and len({self.width_m, self.height_m} - {None}) > 1:
            raise KeyedError("shape", "a round section has one size. Give its `diameter`")
        places_m = {"wall_distance": self.wall_distance_m, "antenna_height": self.antenna_height_m}
        for (key, place_m), side_m in zip(places_m.items(), self.sides_m, strict=True):
            if place_m and side_m and place_m >= side_m:
                raise KeyedError(key, f"{place_m:g} m is outside a section of {side_m:g} m")
        return self
