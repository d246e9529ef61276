"""HTML in which all text is escaped unless it was made here."""

from html import escape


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
