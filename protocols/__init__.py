"""Dissemination protocols, one folder each, and the parts that they share."""

from simulator.builds import search_path

__path__ = search_path(__name__)
