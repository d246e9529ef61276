"""Routed hops between sensors and stations, for protocols that need them and for readings."""
