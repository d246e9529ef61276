"""A broken bound in the user's units. Pydantic knows only the inner ones, such as nanoseconds."""

import typing
from collections.abc import Iterator, Sequence

from pydantic import BaseModel, BeforeValidator
from pydantic_core import ErrorDetails

from scenarios.units import SHARE, Dimension

_WORDS = {"ge": "at least", "gt": "more than", "le": "at most", "lt": "less than"}


def broken_bound(model: type[BaseModel], error: ErrorDetails) -> str | None:
    """Such as "must be at least 10 ms". None for any other kind of error."""
    for name, bound in error.get("ctx", {}).items():
        if name in _WORDS:
            dimension = _dimension_at(model, error["loc"])
            written = f"{float(bound):,.15g}" if dimension is None else dimension.format(bound)
            if dimension is SHARE and bound:
                written = f"{bound:g}, or {written}"  # since a bare 10 is not 10 %
            return f"must be {_WORDS[name]} {written}"
    return None


def _dimension_at(model: type[BaseModel], steps: Sequence[str | int]) -> Dimension | None:
    """That of the field to which these keys lead."""
    dimension = None
    for step in steps:
        fields = {field.alias or name: field for name, field in model.model_fields.items()}
        if (field := fields.get(str(step))) is None:
            continue  # a place in a list, or a key of the user's own
        for part in [*field.metadata, *_parts(field.annotation)]:
            if isinstance(part, type) and issubclass(part, BaseModel):
                model = part
            elif isinstance(part, BeforeValidator):
                reader = getattr(part.func, "__self__", None)
                dimension = reader if isinstance(reader, Dimension) else dimension
    return dimension


def _parts(annotation: object) -> Iterator[object]:
    arguments = typing.get_args(annotation)
    if not arguments:
        yield annotation
    for argument in arguments:
        yield from _parts(argument)
