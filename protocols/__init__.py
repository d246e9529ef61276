"""Dissemination protocols, one module each, and the parts that they share."""
