"""A node's hardware: the radio's states and their energy, the battery and the flash."""
