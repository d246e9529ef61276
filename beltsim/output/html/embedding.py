"""Matplotlib figures inside a page, with lettering that stays readable at any window width."""

import base64
import io
from pathlib import Path

import matplotlib
from matplotlib.collections import PathCollection
from matplotlib.figure import Figure
from PIL import Image

from beltsim.output.figures.style import laid_out
from beltsim.output.html.markup import Html, tag

_HALF_CARD_IN, _NARROW_IN = 5.6, 4.0
_NARROW_WINDOW = "(max-width: 600px)"
_PX_PER_IN = 96
_PAD_IN = 0.1
_MARKS = ("Station", "Mule")  # which must stay easy to find among the smaller dots
_NARROW_KEY = "Narrow version"
_LEAST_ZOOM, _MOST_ZOOM = 0.75, 1.15
# Each of these is narrower than the font that the figure was laid out for.
_PAGE_FONT = b'text{font-family:-apple-system,"Segoe UI",Roboto,Arial,sans-serif!important}'
_HALO = b"[id^=name-] text{paint-order:stroke;stroke:#fff;stroke-width:2.5px}"


def picture_of(figure: Figure, description: str, in_half_card: bool, half_on_paper: bool) -> Html:
    places = [axes.get_subplotspec() for axes in figure.axes]
    side_by_side = any(place and place.get_gridspec().ncols > 1 for place in places)
    width_in = figure.get_figwidth()
    if in_half_card and not side_by_side:
        width_in = min(width_in, _HALF_CARD_IN)
    sizing = f"max-width:{_MOST_ZOOM * width_in * _PX_PER_IN:.0f}px"
    if side_by_side:
        sizing += f";min-width:{_LEAST_ZOOM * width_in * _PX_PER_IN:.0f}px"
    image = tag(
        "img", src=_address(_svg(figure, width_in)), alt=description or "Chart", style=sizing
    )
    if side_by_side:
        return tag("div", image, class_="scroll", tabindex="0")
    narrow = _address(_svg(figure, _NARROW_IN))
    media = f"{_NARROW_WINDOW}, print" if half_on_paper else _NARROW_WINDOW
    return tag("picture", tag("source", media=media, srcset=narrow), image)


def save_picture(figure: Figure, path: Path) -> None:
    """A PNG for a report that is made later. A text field of it holds the figure for a phone."""
    figure.savefig(path, metadata={_NARROW_KEY: _svg(figure, _NARROW_IN).decode()})


def saved_picture(path: Path) -> Html:
    png = path.read_bytes()
    image = tag("img", src=_address(png, "png"), alt=path.name, style="max-width:900px")
    try:
        narrow = Image.open(io.BytesIO(png), formats=["PNG"]).info[_NARROW_KEY].encode()
    except (KeyError, OSError, ValueError):  # of an earlier version, or edited since
        return image
    return tag("picture", tag("source", media=_NARROW_WINDOW, srcset=_address(narrow)), image)


def _address(image: bytes, kind: str = "svg+xml") -> str:
    return f"data:image/{kind};base64,{base64.b64encode(image).decode()}"


def _svg(figure: Figure, width_in: float) -> bytes:
    """The figure at another width. A chart keeps its height, and a map nearly its shape."""
    own_width_in, own_height_in = figure.get_size_inches()
    maps = [axes for axes in figure.axes if axes.get_aspect() == 1]
    dots = [each for axes in maps for each in axes.collections if isinstance(each, PathCollection)]
    areas, ratio = [each.get_sizes() for each in dots], width_in / own_width_in
    figure.set_size_inches(width_in, own_height_in * (ratio**0.7 if maps else 1.0))
    for each, area in zip(dots, areas, strict=True):
        each.set_sizes(area * ratio ** (1 if each.get_label() in _MARKS else 2))
    try:
        return _drawn(figure)
    finally:
        figure.set_size_inches(own_width_in, own_height_in)
        for each, area in zip(dots, areas, strict=True):
            each.set_sizes(area)


def _drawn(figure: Figure) -> bytes:
    svg = io.BytesIO()
    # The browser sets the text, since it knows more scripts. The salt makes the bytes repeatable.
    with (
        matplotlib.rc_context({"svg.fonttype": "none", "svg.hashsalt": "beltsim"}),
        laid_out(figure),
    ):
        box = figure.get_tightbbox().padded(_PAD_IN)
        figure.savefig(svg, format="svg", metadata={"Date": None}, bbox_inches=box)
    return svg.getvalue().replace(b"</style>", _PAGE_FONT + _HALO + b"</style>", 1)
