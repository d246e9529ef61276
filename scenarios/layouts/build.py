"""From the [layout] section to a `Layout`."""

from scenarios.layouts.generators import generate
from scenarios.layouts.layout import Layout
from scenarios.settings.layout import LayoutSettings


def build_layout(settings: LayoutSettings, seed: int) -> Layout:
    """Read or generate the layout. `seed` shapes a belt that has no seed of its own."""
    return generate(settings, seed)
