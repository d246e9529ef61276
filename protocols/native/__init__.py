"""A user's own firmware in C, run on every node through `beltsim.h`."""
