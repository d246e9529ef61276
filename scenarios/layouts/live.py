"""What the export of a live network knows beside its links: roles, addresses and the stack."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from scenarios.text.phrases import counted

COORDINATOR, BORDER_ROUTER = "coordinator", "border router"
ROUTER, END_DEVICE, UNKNOWN = "router", "end device", "unknown"
ROLES = (COORDINATOR, BORDER_ROUTER, ROUTER, END_DEVICE, UNKNOWN)
# A key that lists nodes may name these groups, as it may a column of yes and no.
ROUTERS, SLEEPY = "routers", "sleepy devices"
_CROWDED = 30  # devices
_LONG = re.compile("[0-9a-f]{16}")


@dataclass(frozen=True, eq=False)
class LiveNetwork:
    roles: Mapping[str, str]  # by id
    stations: tuple[str, ...]
    protocol: str = ""
    preset: str | None = None
    groups: Mapping[str, list[str]] = field(default_factory=dict)  # ROUTERS and SLEEPY
    addresses: Mapping[str, str] = field(default_factory=dict)  # ids, by `plain_address`

    def by_role(self, ids: Sequence[str]) -> dict[str, list[str]]:
        found = {role: [name for name in ids if self.roles[name] == role] for role in ROLES}
        return {role: names for role, names in found.items() if names}

    def map_names(self, ids: Sequence[str]) -> list[str]:
        """On a crowded map, a device that has only its long address shows the end of that."""
        return [
            f"…{name[-5:]}"
            if len(ids) > _CROWDED
            and _LONG.fullmatch(plain_address(name))
            and name not in self.stations
            else name
            for name in ids
        ]

    def census(self) -> str:
        """Such as "1 coordinator, 3 routers, 20 end devices"."""
        counts = Counter(self.roles.values())
        return ", ".join(
            f"{counts[role]:,} of unknown role" if role == UNKNOWN else counted(counts[role], role)
            for role in ROLES
            if counts[role]
        )


def plain_address(written: str) -> str:
    """The same for 0x00124B00… and 00:12:4b:00:…"""
    return written.strip().lower().removeprefix("0x").replace(":", "").replace("-", "")


def is_no_address(written: str) -> bool:
    """Routers fill the empty rows of their neighbour tables with these."""
    return plain_address(written) in ("0" * 16, "f" * 16)
