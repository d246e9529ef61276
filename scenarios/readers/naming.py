"""The names of a file's roadways and places, and its columns of yes and no."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

from scenarios.errors import InputError, squashed, suggestion
from scenarios.layouts.raw_layout import YES, Naming
from scenarios.text.cells import as_text

_WAYS = ("roadway", "road", "tunnel", "drift", "drive", "airway", "gallery", "branch", "pipe")
# Best first, in lower case and without spaces or signs.
OF_LINES = (*(way + word for word in ("name", "") for way in _WAYS), "name", "label", "ref", "d1")
OF_PLACES = ("name", "place", "placename", "site", "sitename", "location", "label")


def naming_of_features(
    features: Sequence[Mapping[str, object]], usual: Sequence[str], named: str | None = None
) -> Naming:
    keys: dict[str, None] = {}
    marked = defaultdict(list)
    for number, properties in enumerate(features):
        for key, value in properties.items():
            if value is None or value == "":
                continue
            keys[key] = None
            if value.strip().casefold() in YES if isinstance(value, str) else _is_one(value):
                marked[key].append(number)
    key = best_heading(list(keys), usual) if named is None else ""
    if named and features:
        key = next((each for each in keys if each.casefold() == named.casefold()), "")
        if not key:
            hint = suggestion(named, keys) if keys else ""
            raise InputError(f'layout.columns.name: no line has a "{named}". {hint}'.strip())
    names = [as_text(each.get(key)) for each in features] if key else ()
    own = () if usual else keys
    columns = {heading: [as_text(each.get(heading)) for each in features] for heading in own}
    return Naming(names, dict(marked), columns)


def _is_one(value: object) -> bool:
    return isinstance(value, int | float) and value == 1


def best_heading(headings: Sequence[str], usual: Sequence[str]) -> str:
    plain = {squashed(heading): heading for heading in reversed(headings)}
    return next((plain[name] for name in usual if name in plain), "")
