"""HTML in which all text is escaped unless it was made here."""

import re
from collections.abc import Iterable
from html import escape

_AMOUNT = re.compile(
    r"((?:\d+ (?:h|min) )?\d[\d,.]* (?:%|(?:[Mkmµn]?J|[KM]iB|B|ms?|s|min|h|days)\b)|--[a-z-]{1,20})"
)


class Html(str):
    """Finished markup."""


def joined(*parts: str) -> Html:
    return Html("".join(part if isinstance(part, Html) else escape(part) for part in parts))


def tag(name: str, /, *content: str, **attributes: str | None) -> Html:
    """An element. Write `class_` for `class`, and `aria_label` for `aria-label`."""
    written = "".join(
        f' {key.rstrip("_").replace("_", "-")}="{escape(value)}"'
        for key, value in attributes.items()
        if value is not None
    )
    closing = "" if name in ("img", "source") else f"</{name}>"
    return Html(f"<{name}{written}>{joined(*content)}{closing}")


def unbroken(text: str) -> Html:
    """Prose in which no line ends between a number and its unit, or inside an option."""
    if isinstance(text, Html):
        return text
    pieces = enumerate(_AMOUNT.split(text))
    return joined(
        *(tag("span", piece, class_="amount") if at % 2 else piece for at, piece in pieces)
    )


def notebook_table(rows: Iterable[tuple[str, str]]) -> Html:
    """Names and values, for `_repr_html_`. Jupyter is told not to look for mathematics in them."""
    left = "text-align:left"
    lines = (
        tag("tr", tag("th", name, style=left), tag("td", value, style=left)) for name, value in rows
    )
    return tag("table", tag("tbody", *lines), class_="tex2jax_ignore mathjax_ignore")
