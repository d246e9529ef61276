"""A campaign on a world: its faults and mules, its end, and what is measured."""
