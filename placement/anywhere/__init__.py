"""Stations that may stand between the nodes: the absolute p-center problem."""
