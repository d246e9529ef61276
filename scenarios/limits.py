"""Sizes past which input is refused before anything is allocated for it."""

MAX_NODES = 2_000_000
MAX_LINKS = 50_000_000
MAX_MULE_LINKS = 5_000_000
MAX_IMAGE_BYTES = 64 * 2**20
MAX_PATCHED_BYTES = 4 * 2**20
MAX_INPUT_BYTES = 500_000_000
MAX_NESTING = 100
MAX_RUNS = 1_000_000
