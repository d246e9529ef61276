"""The search for the fewest stations that meet a deadline."""
