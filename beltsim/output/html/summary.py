"""A plain report: what the terminal showed, and the pictures that were saved with it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from beltsim.output.html.blocks import Section, Table
from beltsim.output.html.embedding import saved_picture
from beltsim.output.html.markup import Html, tag
from beltsim.output.html.page import Page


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
