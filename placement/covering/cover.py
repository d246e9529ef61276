"""Set cover, in which a few sites must serve every witness: reduced, bounded and solved."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from placement.distances import Mask, Nodes
from placement.problem import Deadline, Problem

_SOLVED, _INFEASIBLE = 0, 2  # statuses of scipy.optimize.milp
_TOLERANCE = 1e-4
WORD = 64
Words = Sequence[NDArray[np.uint64]]  # bit i of word w at a node: it serves witness 64 w + i
_SITES_AT_ONCE = 2048  # bounds the memory for comparing sites


@dataclass(frozen=True, eq=False)
class Cover:
    """A set-cover instance. Sites and witnesses are each numbered from 0."""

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


def fewest_at_least(cover: Cover, deadline: Deadline) -> int:
    """A lower bound on the sites needed, from letting them open by fractions."""
    answer = _solve(cover, deadline, most=None)
    return int(np.ceil(answer.fun - _TOLERANCE)) if answer.status == _SOLVED else 0


def choose_exactly(cover: Cover, most: int, deadline: Deadline) -> Nodes | None:
    """At most `most` sites that serve all, or None if there are none. Raises `TimeoutError`."""
    answer = _solve(cover, deadline, most)
    if answer.x is not None:
        return np.flatnonzero(answer.x > 0.5)
    if answer.status == _INFEASIBLE:
        return None
    deadline.struck = True
    raise TimeoutError


def _solve(cover: Cover, deadline: Deadline, most: int | None) -> Any:
    from scipy.optimize import LinearConstraint, milp  # slow to import, and often not needed

    ones = np.ones(len(cover.nodes))
    constraints = [LinearConstraint(cover.serving, lb=cover.need)]
    if most is not None:
        constraints.append(LinearConstraint(ones, ub=most))
    return milp(
        ones,
        constraints=constraints,
        integrality=most is not None,
        bounds=(0, 1),
        options={"time_limit": deadline.left_s, "mip_rel_gap": 1},  # any solution will do
    )


def reduced(problem: Problem, words: Words, need: Nodes) -> Cover:
    nodes = _local_peaks(problem, words)
    bits = gathered(words, nodes)
    cover = Cover(nodes, unpacked(bits, len(need)), need)
    kept = np.flatnonzero(undominated(cover, bits, problem.redundancy))
    return Cover(nodes[kept], cover.served[kept], need)


def gathered(words: Words, nodes: Nodes) -> NDArray[np.uint64]:
    return np.array([word[nodes] for word in words], np.uint64).reshape(len(words), len(nodes))


def unpacked(bits: NDArray[np.uint64], witness_count: int) -> csr_array:
    """Words × sites, as a sparse matrix of sites × witnesses."""
    site, word = bits.T.nonzero()
    octets = bits[word, site].astype("<u8").view(np.uint8)
    entry, bit = np.divmod(np.unpackbits(octets, bitorder="little").view(bool).nonzero()[0], WORD)
    starts = np.searchsorted(site[entry], np.arange(bits.shape[1] + 1))
    return csr_array(
        (np.ones(len(entry), dtype=np.float32), word[entry] * WORD + bit, starts),
        shape=(bits.shape[1], witness_count),
    )


def _local_peaks(problem: Problem, words: Words) -> Nodes:
    """Along a tunnel most sites serve the same as a neighbour, or less. Keep only the rest."""
    count = problem.distances.node_count
    one, other = problem.links_between_sites
    one_has_more, other_has_more = np.zeros((2, len(one)), dtype=bool)
    for word in words:
        ones, others = word[one], word[other]
        both = ones & others
        one_has_more |= ones != both
        other_has_more |= others != both
    alike = ~(one_has_more | other_has_more)
    starts = np.concatenate([[0], np.bincount(one[alike], minlength=count).cumsum()])
    level = csr_array((np.ones(starts[-1]), other[alike], starts), shape=(count, count))
    plateau_count, plateau = connected_components(level, directed=False)
    is_peak = np.ones(plateau_count, dtype=bool)
    if problem.redundancy == 1:  # otherwise a lesser site may be wanted as the second
        is_peak[plateau[one[other_has_more & ~one_has_more]]] = False
        is_peak[plateau[other[one_has_more & ~other_has_more]]] = False
    peaks = np.flatnonzero(is_peak[plateau] & problem.sites)
    peaks = peaks[np.argsort(plateau[peaks], kind="stable")]
    rank = np.arange(len(peaks)) - np.searchsorted(plateau[peaks], plateau[peaks])
    kept: Nodes = peaks[rank < problem.redundancy]
    return kept


def undominated(cover: Cover, bits: NDArray[np.uint64], redundancy: int) -> Mask:
    """Sites that fewer than `redundancy` others can replace.

    A replacement must serve the site's rarest witness, so only those few are compared.
    """
    size = np.diff(cover.served.indptr)
    useful = np.flatnonzero(size)
    witness_count = len(cover.need)
    by_rarity = np.diff(cover.serving.indptr) * np.int64(witness_count) + np.arange(witness_count)
    rarest = np.minimum.reduceat(by_rarity[cover.served.indices], cover.served.indptr[useful])
    rank = size * np.int64(len(size)) - np.arange(len(size))  # of equal sites the first stays
    replacements = np.zeros(len(size), dtype=np.intp)
    for start in range(0, len(useful), _SITES_AT_ONCE):
        part = slice(start, start + _SITES_AT_ONCE)
        rivals = cover.serving[rarest[part] % witness_count]
        site, rival = np.repeat(useful[part], np.diff(rivals.indptr)), rivals.indices
        holds = rank[rival] > rank[site]
        for word in bits:
            site, rival = site[holds], rival[holds]
            holds = word[site] & ~word[rival] == 0
        replacements += np.bincount(site[holds], minlength=len(size))
    kept: Mask = (size > 0) & (replacements < redundancy)
    return kept
