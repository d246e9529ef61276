"""From the link quality that a radio reports (LQI) to a share of frames lost: an assumption."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from statistics import fmean

import numpy as np

from scenarios.layouts.graphs import Floats
from scenarios.settings.layout import UNMEASURED_LOSS, LayoutSettings
from scenarios.text.phrases import counted

# Zigbee prices a link that delivers p at 1 / p⁴, from 1 to 7. NXP's stack gives 7 up to LQI 24, and
# 1 from LQI 51, which is so a loss of 39 % and of at most 10 %. The other points are assumed.
ZIGBEE_LOSS: Mapping[int, float] = {1: 0.7, 24: 0.39, 51: 0.1, 100: 0.02, 255: 0.0}
THREAD_LOSS: Mapping[int, float] = {1: 0.3, 2: 0.1, 3: 0.01}  # assumed


def loss_by_quality(
    quality: Floats, usual: Mapping[int, float], settings: LayoutSettings, assumed: list[str]
) -> Floats:
    """NaN where the quality is 0, which working links show too, or is not stated."""
    points = sorted((settings.lqi_loss or usual).items())
    if settings.lqi_loss is None and (quality > 0).any():
        curve = ", ".join(f"{100 * loss:g} % at {lqi}" for lqi, loss in points)
        assumed.append(
            f"a link's loss is assumed from its LQI: {curve}. Radios differ in this, so set "
            "layout.lqi_loss if you know yours."
        )
    lqis, losses = np.array(points, float).T
    return np.where(quality > 0, np.interp(quality, lqis, losses), np.nan)


def each_way(first: Sequence[str], second: Sequence[str], values: Floats) -> Floats:
    """(m, 2): each direction's mean. One that nobody reported is like the other."""
    known = defaultdict(list)
    for one, other, value in zip(first, second, values.tolist(), strict=True):
        if value == value:
            known[one, other].append(value)
    mean = {ends: fmean(each) for ends, each in known.items()}
    both = [
        [mean.get(way, mean.get(way[::-1], np.nan)) for way in (ends, ends[::-1])]
        for ends in zip(first, second, strict=True)
    ]
    return np.array(both, float).reshape(-1, 2)


def loss_each_way(
    first: Sequence[str],
    second: Sequence[str],
    loss: Floats,
    settings: LayoutSettings,
    assumed: list[str],
) -> Floats:
    """As `each_way`, and with a loss for the links that were not measured at all."""
    both = each_way(first, second, loss)
    if settings.unmeasured_loss is not None:
        return np.nan_to_num(both, nan=settings.unmeasured_loss)
    rows = np.flatnonzero(np.isnan(both[:, 0])).tolist()
    if pairs := {frozenset((first[row], second[row])) for row in rows if first[row] != second[row]}:
        assumed.append(
            f"{counted(len(pairs), 'link')} with an LQI of 0 or none: taken as not measured, and "
            f"to lose {100 * UNMEASURED_LOSS:g} % (see layout.unmeasured_loss)."
        )
    return np.nan_to_num(both, nan=UNMEASURED_LOSS)
