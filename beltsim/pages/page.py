"""A whole report: the answer first, then its sections."""

from collections.abc import Sequence
from dataclasses import dataclass
from importlib.resources import files
from pathlib import Path
from string import Template

from beltsim.pages.blocks import Badge, Block, Tile
from beltsim.pages.markup import Html, joined, tag

REPORT_FILE = "report.html"


@dataclass(frozen=True)
class Page:
    kind: str  # such as "Comparison"
    title: str  # the scenario's name
    answer: str  # one sentence that a newcomer understands
    sections: Sequence[Block]
    explanation: Sequence[str] = ()  # further sentences, under the answer
    verdict: Badge | None = None
    tiles: Sequence[Tile] = ()
    styles: Sequence[str] = ()  # further files in `assets`
    scripts: Sequence[str] = ()

    def html(self) -> str:
        tiles = (tile.html() for tile in self.tiles)
        return Template(asset("page.html")).substitute(
            kind=joined(self.kind),
            title=joined(self.title),
            verdict=self.verdict.html() if self.verdict else "",
            answer=joined(self.answer),
            explanation=joined(*(tag("p", text) for text in self.explanation)),
            tiles=tag("dl", *tiles, class_="tiles") if self.tiles else "",
            sections="\n".join(section.html() for section in self.sections),
            style="\n".join(map(asset, ("page.css", *self.styles))),
            script=tag("script", *map(asset, self.scripts), type="module") if self.scripts else "",
        )

    def write(self, folder: Path) -> None:
        (folder / REPORT_FILE).write_text(self.html(), encoding="utf-8", errors="replace")


def asset(name: str) -> Html:
    return Html((files("beltsim.pages") / "assets" / name).read_text(encoding="utf-8"))
