"""The look that all figures share."""

import io
import re
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, Literal

import matplotlib
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import Colormap, ListedColormap
from matplotlib.figure import Figure, SubFigure
from matplotlib.legend import Legend
from matplotlib.text import Text
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from beltsim.output.figures import fonts
from scenarios.text.phrases import printable

# Okabe and Ito's palette, which readers with any common colour blindness can tell apart.
BLUE, ORANGE, GREEN, RED = "#0072b2", "#e69f00", "#009e73", "#d55e00"
PINK, SKY, YELLOW = "#cc79a7", "#56b4e9", "#f0e442"
INK, MUTED, FAINT, GRID = "#1b2430", "#566170", "#b9c1cb", "#e6e9ee"
WAITING, UPDATED = "#ccd2da", "#2c3a8c"  # a node with none of the image, and with all of it
_FURTHER = ("#332288", "#882255", "#999933", "#000000")  # so that twelve curves differ
PALETTE = (BLUE, ORANGE, GREEN, RED, PINK, SKY, MUTED, *_FURTHER, YELLOW)
MARKERS = ("o", "s", "^", "D", "v", "P", "X")  # seven against twelve colours, so pairs differ

SMALL_PT, TEXT_PT, TITLE_PT = 9, 10, 11
_DPI = 150
_LOG_SCALE = "log scale"


def _part_of(name: str, first: float, last: float) -> Colormap:
    return ListedColormap(matplotlib.colormaps[name](np.linspace(first, last, 256)), name)


# Each leaves out its palest end, which would vanish on white.
TIME_COLOURS = _part_of("viridis", 0.94, 0.0)
ENERGY_COLOURS = _part_of("magma", 0.9, 0.2)
PROGRESS_COLOURS = _part_of("viridis", 0.98, 0.42).with_extremes(under=WAITING, over=UPDATED)


class Picture(Figure):
    """A figure that shows itself in Jupyter, and is quiet about letters that its font lacks."""

    def draw(self, renderer: RendererBase) -> None:
        with _quiet():
            super().draw(renderer)

    def draw_artist(self, a: Artist) -> None:
        with _quiet():
            super().draw_artist(a)

    def savefig(self, *arguments: Any, **options: Any) -> None:
        with laid_out(self):
            super().savefig(*arguments, **options)

    def _repr_png_(self) -> bytes:
        png = io.BytesIO()
        self.savefig(png, format="png", dpi=100)
        return png.getvalue()


def new_figure(width_in: float = 7.0, height_in: float = 3.8) -> Figure:
    figure = Picture((width_in, height_in), dpi=_DPI, facecolor="white", layout="constrained")
    FigureCanvasAgg(figure)  # which remembers the size of each text that it has measured
    return figure


@contextmanager
def laid_out(figure: Figure) -> Iterator[None]:
    """Arrange the panels now. Saving would otherwise draw everything twice to do so."""
    for text in figure.findobj(Text):
        fonts.find_letters(text)
    engine = figure.get_layout_engine()
    unasked: Any = {"figure.autolayout": False, "figure.constrained_layout.use": False}
    with _quiet(), matplotlib.rc_context(unasked):
        if engine is not None:
            engine.execute(figure)
            for axes in figure.axes:
                if axes.get_aspect() == 1:
                    axes.autoscale_view()  # a map keeps the margins of every shape that it has had
        figure.set_layout_engine(None)
        try:
            yield
        finally:
            figure.set_layout_engine(engine)


def new_chart(
    x_label: str = "",
    y_label: str = "",
    title: str = "",
    *,
    height_in: float = 3.8,
    grid: Literal["x", "y", "both"] = "y",
) -> tuple[Figure, Axes]:
    """A figure of one panel."""
    figure = new_figure(height_in=height_in)
    return figure, dress(figure.add_subplot(), x_label, y_label, title, grid=grid)


def dress(
    axes: Axes,
    x_label: str = "",
    y_label: str = "",
    title: str = "",
    *,
    grid: Literal["x", "y", "both"] = "y",
) -> Axes:
    """Label a panel, and give it the palette, light rules and no box."""
    axes.set_facecolor("white")
    axes.set_prop_cycle(color=PALETTE)
    axes.spines[["top", "right"]].set_visible(False)
    axes.spines[["left", "bottom"]].set_color(FAINT)
    axes.tick_params(which="both", color=FAINT, labelcolor=MUTED, labelsize=SMALL_PT)
    axes.grid(axis=grid, color=GRID, linewidth=0.8)
    axes.set_axisbelow(True)
    axes.set_xlabel(x_label, color=INK, fontsize=TEXT_PT, parse_math=False)
    axes.set_ylabel(y_label, color=INK, fontsize=TEXT_PT, parse_math=False)
    set_title(axes, title)
    return axes


def set_title(axes: Axes, title: str) -> None:
    axes.set_title(title, loc="left", color=INK, fontsize=TITLE_PT, weight="bold", parse_math=False)


def add_legend(figure: Figure | SubFigure, columns: int = 3) -> Legend | None:
    """One key to every labelled artist, under the panels, where it can hide no data."""
    handles = {
        label: handle
        for axes in figure.get_axes()
        for handle, label in zip(*axes.get_legend_handles_labels(), strict=True)
    }
    if not handles:
        return None
    return figure.legend(
        handles.values(),
        handles.keys(),
        loc="outside lower center",
        ncols=columns,
        frameon=False,
        fontsize=SMALL_PT,
        labelcolor=INK,
    )


def plain(text: str, most: int = 60) -> str:
    """A user's text as a label: shortened, never read as mathematics, never hidden by a legend."""
    text = shortened(text, most)
    return ("\u200b" if text.startswith("_") else "") + text.replace("$", r"\$")


def shortened(text: str, most: int) -> str:
    """The text within `most` narrow letters. Ids tend to differ at their ends, or in a number."""
    if (width := fonts.columns(text)) <= most:
        return printable(text)
    most = max(most * len(text) // width, 4)
    tail = most // 3
    number = re.search(r"\d{1,8}(?=\D*$)", text)
    if number and most - tail - 1 < number.end() and number.start() < len(text) - tail:
        head = min(most - len(number[0]) - 2, number.start())
        rest = "…" * (number.end() < len(text))
        return printable(f"{text[: max(head, 0)]}{'…' * (head < number.start())}{number[0]}{rest}")
    return printable(f"{text[: most - tail - 1]}…{text[-tail:]}")


def colour_of(index: int) -> str:
    return PALETTE[index % len(PALETTE)]


def marker_of(index: int) -> str:
    return MARKERS[index % len(MARKERS)]


def use_log_scale(
    axes: Axes, which: str, written: Callable[[float], str] = "{:,.10g}".format
) -> None:
    """Make the axis "x" or "y" logarithmic, with plain numbers and a label that says so."""
    axes.set(**{f"{which}scale": "log"})
    axis = getattr(axes, f"{which}axis")
    name = axis.label.get_text()
    if name and _LOG_SCALE not in name:
        opened = f"{name[:-1]}, " if name.endswith(")") else f"{name} ("
        axis.label.set_text(f"{opened}{_LOG_SCALE})")
    low, high = axis.get_view_interval()
    axis.set_major_locator(LogLocator(subs=(1, 2, 5) if high < 300 * low else (1,)))
    axis.set_major_formatter(FuncFormatter(lambda value, _: written(value)))
    axis.set_minor_formatter(NullFormatter())


@contextmanager
def _quiet() -> Iterator[None]:
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", r"Glyph \d+ .*missing from|Matplotlib currently does not")
        yield
