"""A set-cover instance: a few sites must between them serve every witness."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from placement.distances import Nodes


@dataclass(frozen=True, eq=False)
class Cover:
    """Sites are columns and witnesses are rows, each numbered from 0."""

    nodes: Nodes  # where each site is
    served: csr_array  # sites × witnesses
    need: Nodes  # how many sites each witness needs

    @cached_property
    def serving(self) -> csr_array:
        """Witnesses × sites."""
        return self.served.T.tocsr()

    def sites_serving(self, witness: int) -> Nodes:
        start, end = self.serving.indptr[witness : witness + 2]
        sites: Nodes = self.serving.indices[start:end]
        return sites

    @property
    def is_hopeless(self) -> bool:
        """Whether some witness would go short even with every site open."""
        return bool((np.diff(self.serving.indptr) < self.need).any())
