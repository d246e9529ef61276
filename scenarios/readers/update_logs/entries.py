"""What a log says of each node, whatever its format."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from scenarios.errors import InputError


@dataclass(frozen=True)
class Entry:
    """One node's download. Its times are seconds on the log's clock."""

    node: str
    start_s: float | None
    end_s: float | None  # None if the log has no time for it
    finished: bool = True
    share: float = 1.0  # of the image, that arrived between those two times
    image_bytes: int | None = None


@dataclass(frozen=True)
class UpdateLog:
    """Times count from the start of the update. No node is listed twice."""

    source: str
    entries: Sequence[Entry]
    times_each: bool  # whether it times each node's own download, and not only its end

    @classmethod
    def of(
        cls,
        source: str,
        entries: Sequence[Entry],
        began_s: float | None = None,
        times_each: bool = False,
    ) -> "UpdateLog":
        """Without `began_s`, the update began with the first download."""
        if all(each.end_s is None for each in entries):
            raise InputError(f"{source}: no node has a finishing time, so there is nothing to fit.")
        if began_s is None:
            began_s = min((each.start_s for each in entries if each.start_s is not None), default=0)

        def since(time_s: float | None) -> float | None:
            return None if time_s is None else time_s - began_s

        shifted = (replace(e, start_s=since(e.start_s), end_s=since(e.end_s)) for e in entries)
        starts = [each.start_s for each in entries if each.end_s is not None]
        has_own_starts = None not in starts and len(set(starts)) > 1
        return cls(source, tuple(shifted), times_each or has_own_starts)
