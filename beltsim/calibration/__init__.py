"""Fitting a few settings to the log of a past update."""
