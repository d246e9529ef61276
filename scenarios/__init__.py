"""From a scenario file to a campaign that is ready to simulate."""
