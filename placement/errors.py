"""Why a request cannot be met."""

from collections.abc import Sequence


class PlacementError(ValueError):
    """A request that cannot be met.

    Where one node is at fault the message holds "{node}", for `naming` to fill with its name.
    """

    def __init__(self, message: str, node: int | None = None) -> None:
        super().__init__(message.replace("{node}", str(node)))
        self._template = message
        self._node = node

    def naming(self, names: Sequence[object]) -> str:
        """The message, with the caller's own name for the node."""
        if self._node is None:
            return self._template
        return self._template.replace("{node}", f'"{names[self._node]}"')


class TooFewStations(PlacementError):
    """Some piece of the graph would be left without a station."""


class Unsupported(PlacementError):
    """The method cannot honour one of the constraints."""


class OutOfReach(PlacementError):
    """No choice of sites brings some node within the radius."""


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
