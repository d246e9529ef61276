"""Counts and names inside a sentence."""


def counted(count: int, noun: str) -> str:
    """The count with its noun, in the plural where needed."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
