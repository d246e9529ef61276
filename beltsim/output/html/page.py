"""A whole report: the answer first, then its sections."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from importlib.resources import files
from pathlib import Path
from string import Template

from beltsim.output.folder import REPORT_FILE
from beltsim.output.html.blocks import Badge, Block, Section, Table, Tile
from beltsim.output.html.embedding import saved_picture
from beltsim.output.html.markup import Html, joined, tag, unbroken

_PACKAGE = "beltsim.output.html"


@dataclass(frozen=True)
class Page:
    kind: str  # such as "Comparison"
    title: str  # the scenario's name
    answer: str  # one sentence that a newcomer understands
    sections: Sequence[Block]
    explanation: Sequence[str] = ()  # further sentences, under the answer
    verdict: Badge | None = None
    tiles: Sequence[Tile] = ()
    styles: Sequence[Html] = ()  # each from `asset`
    scripts: Sequence[Html] = ()
    warnings: Sequence[str] = ()  # about the input, and so shown before the figures

    def html(self) -> str:
        tiles = (tile.html() for tile in self.tiles)
        return Template(asset(_PACKAGE, "page.html")).substitute(
            kind=joined(self.kind),
            title=joined(self.title),
            verdict=self.verdict.html() if self.verdict else "",
            answer=unbroken(self.answer),
            explanation=joined(*(tag("p", unbroken(text)) for text in self.explanation)),
            warnings=self._warnings(),
            tiles=tag("dl", *tiles, class_="tiles") if self.tiles else "",
            sections="\n".join(section.html() for section in self.sections),
            style="\n".join([asset(_PACKAGE, "page.css"), *self.styles]),
            script=tag("script", *self.scripts, type="module") if self.scripts else "",
        )

    def _warnings(self) -> Html:
        if not self.warnings:
            return joined()
        items = tag("ul", *(tag("li", warning) for warning in self.warnings))
        return tag("aside", tag("h2", "Check the input"), items, class_="warnings")

    def write(self, folder: Path) -> None:
        (folder / REPORT_FILE).write_text(self.html(), encoding="utf-8", errors="replace")


def asset(package: str, name: str) -> Html:
    """A file from the package's `assets` folder."""
    return Html((files(package) / "assets" / name).read_text(encoding="utf-8"))


@dataclass(frozen=True)
class SavedPicture:
    path: Path

    def html(self) -> Html:
        return tag("figure", saved_picture(self.path))


def summary_page(
    kind: str,
    title: str,
    answer: str,
    rows: Sequence[Sequence[str]],
    pictures: Iterable[Path],
    warnings: Sequence[str],
) -> Page:
    sections = [Section("Summary", [Table(("What", "Found"), rows)])]
    sections += [Section(path.stem.capitalize(), [SavedPicture(path)]) for path in pictures]
    return Page(kind, title, answer, sections, warnings=warnings)
