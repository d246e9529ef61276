"""Counts and names inside a sentence."""

from collections.abc import Sequence


def counted(count: int, noun: str) -> str:
    """The count with its noun, in the plural where needed."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listed(ids: Sequence[str], most: int = 8, between: str = ", ") -> str:
    more = f" and {len(ids) - most:,} more" if len(ids) > most else ""
    return between.join(ids[:most]) + more


def with_where(node_id: str, where: str | None) -> str:
    """A node with its place, such as "s9 (North main, 240 m from Sub 1)"."""
    return f"{node_id} ({where})" if where and where != node_id else node_id


def printable(text: str) -> str:
    """The text without characters that would steer a terminal."""
    return "".join(each if each.isprintable() else "?" for each in text)
