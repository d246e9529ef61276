"""Cross-sections, as rows of width (m), height (m) and curve. NaN stands for what is not known.

The curve is 0 for a rectangle and 1 for a round or arched section.
"""

import numpy as np

from scenarios.layouts.graphs import Floats, Indices

# Radio fades with the inverse cube of each side. So a run of several sections acts as one whose
# sides have the same mean inverse cube.
_POWERS = np.array([-3.0, -3.0, 1.0])


def additive(sections: Floats, length_m: Floats) -> Floats:
    """Rows that can be summed along a path, for `equivalent` to turn back into a section."""
    return np.asarray(sections**_POWERS * length_m[:, None])


def equivalent(sums: Floats, length_m: Floats) -> Floats:
    """The one section that stands for each path. `length_m` has one column, or three."""
    with np.errstate(invalid="ignore", divide="ignore"):
        return np.asarray((sums / length_m) ** (1 / _POWERS))


def regrouped(sections: Floats, length_m: Floats, cuts_m: Floats) -> Floats:
    """For segments laid end to end: the section between each cut and the next, where known."""
    edges_m = np.append(0, np.cumsum(length_m))

    def between_cuts(columns: Floats) -> Floats:
        totals = np.vstack([np.zeros(3), np.cumsum(columns, axis=0)])
        return np.column_stack([np.diff(np.interp(cuts_m, edges_m, each)) for each in totals.T])

    known_m = between_cuts(~np.isnan(sections) * length_m[:, None])
    sums = between_cuts(np.nan_to_num(additive(sections, length_m)))
    return equivalent(sums, np.where(known_m > 1e-6, known_m, np.nan)).round(4)


def typical_section(sections: Floats, length_m: Floats) -> Floats:
    """Half the length is narrower than this section, and half is wider."""
    known = np.flatnonzero(~np.isnan(sections[:, :2]).all(axis=1))
    if not len(known):
        return np.full(3, np.nan)
    order: Indices = known[np.argsort(np.nanmin(sections[known, :2], axis=1), kind="stable")]
    so_far_m = np.cumsum(np.nan_to_num(length_m[order], nan=1.0))
    return np.asarray(sections[order[np.searchsorted(so_far_m, so_far_m[-1] / 2)]])
