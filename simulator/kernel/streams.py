"""Independent random streams from one seed."""

import random
import zlib
from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Streams:
    """One stream per purpose, so that extra draws for one leave the others as they were."""

    seed: int
    replication: int = 0

    def scalars(self, purpose: str) -> random.Random:
        """For single draws, where NumPy's cost per call is too high."""
        return random.Random(self.integer(purpose))

    def arrays(self, purpose: str) -> np.random.Generator:
        return np.random.default_rng(self._sequence(purpose))

    def integer(self, purpose: str) -> int:
        return int(self._sequence(purpose).generate_state(1, np.uint64)[0])

    def _sequence(self, purpose: str) -> np.random.SeedSequence:
        key = (self.replication, zlib.crc32(purpose.encode()))
        return np.random.SeedSequence(self.seed, spawn_key=key)
