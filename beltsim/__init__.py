"""Plan and simulate over-the-air firmware updates in belt-shaped sensor networks."""
