"""A scenario on the ground: its layout, its stations, and where its faults strike."""
