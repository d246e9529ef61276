"""Where to put K base stations so that the farthest node is near: the vertex p-center problem.

Nodes are the integers 0..n-1. This package imports nothing from the rest of the project.
"""

from placement.errors import PlacementError, TooFewStations, Unsupported
from placement.graph import METRICS, Graph, diameter
from placement.methods import BALANCED, METHODS, OPTIMAL, OWN, Method
from placement.problem import Problem
from placement.records import STARTS, Placement, Request, Solution
from placement.solve import assess, place, widened

__all__ = [
    "BALANCED",
    "METHODS",
    "METRICS",
    "OPTIMAL",
    "OWN",
    "STARTS",
    "Graph",
    "Method",
    "Placement",
    "PlacementError",
    "Problem",
    "Request",
    "Solution",
    "TooFewStations",
    "Unsupported",
    "assess",
    "diameter",
    "place",
    "widened",
]
