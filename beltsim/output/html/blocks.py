"""What a report is made of. Any text may be a user's: all of it is escaped."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Protocol

import tomli_w
from matplotlib.figure import Figure

from beltsim.output.html.embedding import picture_of
from beltsim.output.html.markup import Html, joined, tag, unbroken
from beltsim.output.quantities import Amounts, quantity

_NUMERIC = re.compile(r"[-−+±<>≤≥×~ ]*\d.{0,28}|[-–—]?|n/a")
_LETTERS_ON_A_PHONE = 46


class Block(Protocol):
    def html(self) -> Html: ...


@dataclass(frozen=True)
class Text:
    text: str
    quiet: bool = False  # small print

    def html(self) -> Html:
        return tag("p", self.text, class_="note" if self.quiet else None)


@dataclass(frozen=True)
class Bullets:
    items: Sequence[str]
    heading: str = ""

    def html(self) -> Html:
        items = tag("ul", *(tag("li", unbroken(item)) for item in self.items), class_="bullets")
        return joined(tag("h2", self.heading), items) if self.heading else items


@dataclass(frozen=True)
class Code:
    text: str

    def html(self) -> Html:
        return tag("pre", self.text)


@dataclass(frozen=True)
class Tile:
    """A headline figure."""

    label: str
    value: str
    note: str = ""

    def html(self) -> Html:
        parts = (
            tag("dt", self.label),
            tag("dd", self.value),
            tag("dd", unbroken(self.note), class_="note"),
        )
        return tag("div", *parts)


@dataclass(frozen=True)
class Badge:
    """A verdict in a table's cell. `good` is None where it is neither good nor bad."""

    text: str
    good: bool | None = None

    def html(self) -> Html:
        tone = {True: "good", False: "bad", None: "neutral"}[self.good]
        return tag("span", self.text, class_=f"badge {tone}")


@dataclass(frozen=True)
class Table:
    """Columns of figures, after the first, are set to the right. `marked` rows stand out."""

    header: Sequence[str]
    rows: Sequence[Sequence[str | Badge]]
    caption: str = ""
    marked: Collection[int] = ()

    def html(self) -> Html:
        kinds = [self._kind(column) for column in range(len(self.header))]
        head = (tag("th", name, class_=kind) for name, kind in zip(self.header, kinds, strict=True))
        is_wide = self._least_letters(kinds) > _LETTERS_ON_A_PHONE
        labels = [name if is_wide else None for name in self.header]
        body = (
            tag(
                "tr",
                *map(_cell, row, kinds, labels),
                class_="marked" if number in self.marked else None,
            )
            for number, row in enumerate(self.rows)
        )
        parts = tag("thead", tag("tr", *head)), tag("tbody", *body)
        table = tag("table", *parts, class_="wide" if is_wide else None)
        return tag(
            "figure", tag("div", table, class_="scroll", tabindex="0"), _caption(self.caption)
        )

    def _least_letters(self, kinds: Sequence[str | None]) -> int:
        """Its width with every line broken that may be. A phone stacks a row that is too wide."""

        def unbreakable(cell: str | Badge, kind: str | None) -> int:
            if isinstance(cell, Badge):
                return len(cell.text) + 2
            longest = max(map(len, [cell] if kind == "number" else cell.split()), default=0)
            return max(longest, 18) if kind == "prose" else longest

        return sum(
            2 + max([unbreakable(name, None), *(unbreakable(row[at], kind) for row in self.rows)])
            for at, (name, kind) in enumerate(zip(self.header, kinds, strict=True))
        )

    def _kind(self, column: int) -> str | None:
        cells = [row[column] for row in self.rows]
        if column and all(isinstance(cell, str) and _NUMERIC.fullmatch(cell) for cell in cells):
            return "number"
        return "prose" if any(isinstance(cell, str) and len(cell) > 40 for cell in cells) else None


@dataclass(frozen=True)
class Bars:
    """The parts of a whole, as a table with a bar in each row."""

    amounts: Amounts

    def html(self) -> Html:
        values = [value for _, value in self.amounts.parts]
        whole, largest = sum(values) or 1, max(values, default=0) or 1
        rows = (
            tag(
                "tr",
                tag("th", name, scope="row"),
                tag("td", self._bar(value / largest), class_="bar"),
                tag("td", quantity(value, self.amounts.unit), class_="number"),
                tag("td", f"{100 * value / whole:.1f} %", class_="number note"),
            )
            for name, value in self.amounts.parts
        )
        return tag("table", tag("caption", self.amounts.title), tag("tbody", *rows), class_="bars")

    def _bar(self, share: float) -> Html:
        width = f"max({share:.1%},1px)" if share else "0"
        return tag("i", style=f"width:{width};background:{self.amounts.colour}")


@dataclass(frozen=True)
class Chart:
    """A figure of one panel is laid out again for narrow windows. Others scroll there."""

    figure: Figure
    caption: str = ""

    def html(self, in_half_card: bool = False, half_on_paper: bool = False) -> Html:
        picture = picture_of(self.figure, self.caption, in_half_card, half_on_paper)
        return tag("figure", picture, _caption(self.caption))


@dataclass(frozen=True)
class Section:
    """A card with a heading. Two `half` cards in a row share it in a wide window."""

    heading: str
    blocks: Sequence[Block]
    half: bool = False
    tall: bool = False  # a half card that stands beside the next two

    def html(self) -> Html:
        # Paper keeps cards side by side only if they are short, and so need no break.
        brief = self.half and not any(isinstance(each, Table | Bullets) for each in self.blocks)
        content = (
            each.html(self.half, brief) if isinstance(each, Chart) else each.html()
            for each in self.blocks
        )
        kind = "card" + " half" * self.half + " tall" * self.tall + " brief" * brief
        return tag("section", tag("h2", self.heading), *content, class_=kind)


@dataclass(frozen=True)
class Folded:
    """Hidden until the reader asks."""

    summary: str
    blocks: Sequence[Block]

    def html(self) -> Html:
        return tag("details", tag("summary", self.summary), *(each.html() for each in self.blocks))


def provenance(
    scenario: Mapping[str, Any] | None, seed: int, version: str, command: str = ""
) -> Section:
    """The closing section: what it takes to get the same figures again."""
    blocks: list[Block] = [Text(f"Made by beltsim {version} with seed {seed}.")]
    if command:
        blocks.append(Code(command))
    if scenario is not None:
        toml = Code(tomli_w.dumps(scenario))
        blocks.append(Folded("The scenario, with every default filled in", [toml]))
    return Section("How to repeat this", blocks)


def _cell(content: str | Badge, kind: str | None, label: str | None) -> Html:
    shown = content.html() if isinstance(content, Badge) else content
    shown = unbroken(shown) if kind == "prose" else shown
    return tag("td", shown, class_=kind, data_label=label)


def _caption(text: str) -> Html:
    return tag("figcaption", unbroken(text)) if text else joined()
