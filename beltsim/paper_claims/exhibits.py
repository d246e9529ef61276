"""The paper's tables and figures: its own numbers, and plots from the rows of ours."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable
from typing import Any, TypeVar

from beltsim.paper_claims.intervals import Interval
from beltsim.paper_claims.record import Curve, Row

Item = TypeVar("Item")
Key = TypeVar("Key", bound=Hashable)

# The paper's times, from MATLAB 2018b on a Core i7-6700HQ. Each pair is the average and the least.

# Table 1: OMSS in milliseconds, by K and N, for each θ.
TABLE_1_DEGREES = (2.0, 2.5, 3.0)
TABLE_1_MS = {
    (3, 10): ((3.21, 2.05), (3.83, 2.11), (4.13, 2.38)),
    (3, 15): ((3.81, 2.34), (4.09, 2.43), (6.09, 3.57)),
    (3, 20): ((4.84, 2.88), (5.92, 2.92), (6.85, 4.05)),
    (3, 25): ((4.99, 3.02), (7.25, 3.45), (8.37, 5.17)),
    (3, 30): ((5.13, 3.22), (9.87, 4.79), (11.48, 6.28)),
    (5, 30): ((8.61, 4.37), (18.04, 10.31), (27.78, 15.49)),
    (5, 35): ((9.94, 4.99), (20.81, 12.56), (34.74, 18.89)),
    (5, 40): ((11.75, 5.96), (21.65, 15.77), (41.54, 23.55)),
    (5, 45): ((13.15, 6.45), (24.47, 18.91), (46.61, 28.63)),
    (5, 50): ((16.01, 8.31), (27.58, 20.14), (51.79, 35.11)),
    (10, 50): ((38.02, 23.12), (50.06, 32.47), (68.13, 40.84)),
    (10, 60): ((41.03, 31.67), (60.23, 36.98), (71.25, 47.91)),
    (10, 70): ((47.34, 35.33), (66.25, 43.59), (76.53, 52.88)),
    (10, 80): ((51.57, 39.58), (78.37, 52.81), (84.63, 63.76)),
    (10, 90): ((54.65, 42.91), (79.85, 59.46), (94.67, 70.32)),
    (10, 100): ((56.13, 46.61), (81.34, 63.04), (110.38, 84.23)),
    (20, 100): ((120.36, 98.59), (173.36, 143.43), (267.45, 189.98)),
    (20, 150): ((157.39, 110.47), (220.91, 167.71), (321.82, 243.76)),
    (20, 200): ((164.74, 116.95), (253.27, 182.29), (394.39, 277.64)),
    (20, 250): ((166.34, 121.77), (312.31, 230.73), (452.89, 343.17)),
    (20, 300): ((167.91, 128.92), (345.41, 271.29), (525.67, 434.95)),
}

# Table 2: seconds by K and N, which its headings swap, for each method.
TABLE_2_METHODS = ("binary", "cik", "saa", "omss")
TABLE_2_S = {
    (5, 500): ((0.18, 0.1), (0.83, 0.26), (0.14, 0.06), (0.09, 0.03)),
    (5, 700): ((0.26, 0.09), (1.04, 0.64), (0.19, 0.04), (0.11, 0.05)),
    (5, 1000): ((0.31, 0.13), (2.17, 1.58), (0.23, 0.12), (0.13, 0.06)),
    (5, 2000): ((3.12, 1.71), (3.79, 1.89), (6.05, 4.78), (2.43, 1.04)),
    (5, 5000): ((19.35, 10.71), (7.56, 3.67), (9.17, 0.63), (3.34, 1.58)),
    (5, 8000): ((23.05, 13.86), (10.3, 5.21), (10.29, 6.98), (4.25, 2.76)),
    (10, 500): ((0.28, 0.11), (0.95, 0.62), (0.29, 0.13), (0.13, 0.06)),
    (10, 700): ((0.56, 0.34), (1.54, 0.79), (0.47, 0.21), (0.32, 0.15)),
    (10, 1000): ((0.65, 0.45), (2.24, 1.36), (0.59, 0.41), (0.45, 0.21)),
    (10, 2000): ((4.31, 2.11), (3.92, 2.13), (4.02, 3.08), (2.33, 1.32)),
    (10, 5000): ((11.33, 5.47), (7.78, 2.52), (8.19, 5.01), (5.29, 2.64)),
    (10, 8000): ((23.11, 12.78), (10.59, 6.31), (20.17, 11.38), (5.74, 3.37)),
    (20, 500): ((2.02, 1.03), (2.71, 1.82), (1.79, 1.13), (1.52, 0.61)),
    (20, 700): ((17.63, 8.22), (11.73, 4.31), (13.86, 9.37), (6.34, 3.93)),
    (20, 1000): ((30.21, 14.86), (18.55, 6.58), (23.15, 10.39), (9.75, 6.89)),
    (20, 2000): ((123.21, 103.91), (65.17, 38.19), (100.11, 73.14), (17.18, 12.62)),
    (20, 5000): ((388.39, 286.29), (94.86, 54.07), (153.24, 104.31), (50.27, 32.78)),
    (20, 8000): ((1231.56, 982.82), (361.93, 131.85), (683.37, 287.13), (83.49, 75.63)),
}


def grouped(items: Iterable[Item], key: Callable[[Item], Key]) -> dict[Key, list[Item]]:
    groups = defaultdict(list)
    for item in items:
        groups[key(item)].append(item)
    return groups


def columns(name: str, found: Interval) -> Row:
    """An estimate as the column `name`, with `low` and `high` beside it."""
    return {name: found.mean, "low": found.low, "high": found.high}


def curves(rows: Iterable[Any], x: str, y: str, label: str) -> list[Curve]:
    """One for each `label`, in which the names of columns stand in braces."""

    def curve(name: str, points: list[Any]) -> Curve:
        low, high = (
            [row[y] if row[end] is None else row[end] for row in points] for end in ("low", "high")
        )
        limited = [row[x] for row in points if row.get("limited")]
        xs, ys = [row[x] for row in points], [row[y] for row in points]
        return Curve(name, xs, ys, "line", limited, low, high)

    return [curve(*each) for each in grouped(rows, label.format_map).items()]
