"""A protocol's parameters."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, ClassVar

from simulator.phy.framing import Phy


def parameter(default: Any, about: str, least: float = 0, most: float | None = None) -> Any:
    """A field of `Settings`, with its description and its range."""
    return field(default=default, metadata={"about": about, "least": least, "most": most})


@dataclass(frozen=True)
class Settings:
    """A protocol's parameters. Subclass this as a frozen dataclass, with defaults.

    A scenario writes `wait_ns` as `wait = "2 s"`, and `payload_bytes` as `payload = "23 B"`.
    """

    presets: ClassVar[tuple[str, ...]] = ()

    @property
    def longest_silence_ns(self) -> int:
        """How long a node that will speak again may keep silent. Such a wait is no stall."""
        return 0

    @classmethod
    def suited_to(cls, phy: Phy, preset: str | None) -> dict[str, Any]:
        """The fields whose defaults depend on the radio, or on one of `presets`."""
        return {}

    @classmethod
    def suited_to_given(
        cls, phy: Phy, preset: str | None, given: Mapping[str, Any]
    ) -> dict[str, Any]:
        """`suited_to`, for defaults that also depend on the fields that the scenario gives."""
        return cls.suited_to(phy, preset)

    def check(self, phy: Phy) -> None:
        """Raise `ValueError` if the values do not fit each other or the radio."""
