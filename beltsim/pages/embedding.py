"""Matplotlib figures inside a page, with lettering that stays readable at any window width."""

import base64
import io

import matplotlib
from matplotlib.figure import Figure

from beltsim.pages.markup import Html, tag

_NARROW_IN = 4.0
_NARROW_WINDOW = "(max-width: 600px)"
_PX_PER_IN = 96
_LEAST_ZOOM = 0.75
# Each of these is narrower than the font that the figure was laid out for.
_PAGE_FONT = b'text{font-family:-apple-system,"Segoe UI",Roboto,Arial,sans-serif!important}'


def picture_of(figure: Figure, description: str) -> Html:
    width_px = figure.get_figwidth() * _PX_PER_IN
    sizing = f"max-width:{1.15 * width_px:.0f}px"
    wide, narrow = _data_address(figure), _narrow_address(figure)
    if narrow is None:
        sizing += f";min-width:{_LEAST_ZOOM * width_px:.0f}px"
    image = tag("img", src=wide, alt=description or "Chart", style=sizing)
    if narrow is None:
        return tag("div", image, class_="scroll", tabindex="0")
    return tag("picture", tag("source", media=_NARROW_WINDOW, srcset=narrow), image)


def _narrow_address(figure: Figure) -> str | None:
    """The figure laid out again at a phone's width, or None if it does not fit that."""
    width_in, height_in = figure.get_size_inches()
    places = [axes.get_subplotspec() for axes in figure.axes]
    if any(place and place.get_gridspec().ncols > 1 for place in places):
        return None
    figure.set_size_inches(min(width_in, _NARROW_IN), height_in)
    try:
        return _data_address(figure)
    finally:
        figure.set_size_inches(width_in, height_in)


def _data_address(figure: Figure) -> str:
    svg = io.BytesIO()
    # The browser sets the text, since it knows more scripts. The salt makes the bytes repeatable.
    with matplotlib.rc_context({"svg.fonttype": "none", "svg.hashsalt": "beltsim"}):
        figure.savefig(svg, format="svg", metadata={"Date": None}, bbox_inches="tight")
    restyled = svg.getvalue().replace(b"</style>", _PAGE_FONT + b"</style>", 1)
    return "data:image/svg+xml;base64," + base64.b64encode(restyled).decode()
