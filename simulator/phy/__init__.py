"""The physical layer: frames on the air, the links, and the channel models."""
