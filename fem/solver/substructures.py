"""A direct solver that refactorises only the parts of the mesh whose stiffness changed.

Each part of a nested dissection condenses its inner unknowns onto its rim with dense LU (the
multifrontal method). Rock that stays elastic is therefore condensed once, and a Newton iteration
costs about as much as the plastic zone. A general sparse LU cannot reuse any of its work.
"""

from collections.abc import Sequence
from functools import partial

import numpy as np

from fem.arrays import Array, Indices, Mask, Unsigned
from fem.compiled.kernels import kernel
from fem.compiled.threads import together
from fem.solver import fronts
from fem.solver.dissection import Tree, dissect

# The tree is cut into 2^n branches for the threads to share, if each has this many unknowns. That
# does not depend on the number of threads, so neither does any digit of the result.
MOST_BRANCHINGS, BRANCH_UNKNOWNS = 3, 1500


class Substructures:
    """Solves K·u = f, where K is the sum of batches of element matrices, symmetric or not.

    unknowns: for each batch (elements, k). centres: for each batch (elements, 2).
    free: (size,); the other unknowns stay zero.
    tree: one that was found for the same elements before.
    matrices: for each batch (elements, k, k), for the caller to fill.
    """

    def __init__(
        self,
        unknowns: Sequence[Indices],
        centres: Sequence[Array],
        free: Mask,
        tree: Tree | None = None,
    ) -> None:
        counts = [len(batch) for batch in unknowns]
        widths = np.repeat([batch.shape[1] for batch in unknowns], counts)
        element = np.repeat(np.arange(len(widths)), widths)
        unknown = np.concatenate([batch.ravel() for batch in unknowns])
        kept = free[unknown]
        tree = tree or dissect(np.vstack(centres), element[kept], unknown[kept], len(free))
        self.tree, self._free = tree, free
        self._fronts = _planned(tree, widths, element, np.where(kept, unknown, -1))
        self._largest = int(np.diff(self._fronts.first_unknown).max())
        self._stale = np.ones(len(tree.parents), dtype=bool)
        self._leaves = np.split(tree.leaves, np.cumsum(counts)[:-1])
        *self._branches, self._trunk = _branches_of(tree.parents, int(free.sum()))
        starts = _starts([batch.size * batch.shape[1] for batch in unknowns])
        self.matrices = [
            self._fronts.values[start:stop].reshape(*batch.shape, batch.shape[1])
            for batch, start, stop in zip(unknowns, starts, starts[1:], strict=False)
        ]

    def factorise(self, changed: Sequence[Indices | Mask]) -> None:
        """Take in the matrices, of which only those of the `changed` differ from last time."""
        stale = self._stale
        for leaves, elements in zip(self._leaves, changed, strict=True):
            stale[leaves[elements]] = True
        _mark_parents(self.tree.parents, stale)
        work = sorted((parts[stale[parts]] for parts in self._branches), key=len, reverse=True)
        together([partial(self._condense, parts) for parts in work if len(parts)])
        self._condense(self._trunk[stale[self._trunk]])
        stale[:] = False

    def _condense(self, parts: Indices) -> None:
        fronts.condense(self._fronts, parts, np.empty((self._largest + 1) ** 2))

    def solve(self, force: Array) -> Array:
        """(size,) the displacement under a force (size,)."""
        vector = np.where(self._free, force, 0.0)
        together([partial(fronts.push, self._fronts, parts, vector) for parts in self._branches])
        fronts.push(self._fronts, self._trunk, vector)
        fronts.follow(self._fronts, self._trunk, vector)
        together([partial(fronts.follow, self._fronts, parts, vector) for parts in self._branches])
        return vector


def _starts(sizes: Sequence[int] | Indices) -> Indices:
    """Of stretches that follow each other, and then the end of the last."""
    return np.concatenate([[0], np.cumsum(sizes, dtype=np.intp)])


def _branches_of(parents: Indices, unknowns: int) -> list[Indices]:
    """The parts of each branch, and then of the trunk, each after its halves."""
    roots, trunk = np.array([0]), np.zeros(len(parents), dtype=bool)
    for _ in range(MOST_BRANCHINGS):
        if unknowns >= 2 * len(roots) * BRANCH_UNKNOWNS and np.isin(roots, parents).all():
            trunk[roots], roots = True, np.flatnonzero(np.isin(parents, roots))
    others = np.flatnonzero(~trunk)
    groups = [*np.split(others, np.searchsorted(others, roots[1:])), np.flatnonzero(trunk)]
    return [parts[::-1].copy() for parts in groups]


def _planned(tree: Tree, widths: Indices, element: Indices, unknown: Indices) -> fronts.Fronts:
    """widths: (elements,). element, unknown: of each row of each element; −1 is not free."""
    parts, rows = len(tree.parents), np.flatnonzero(unknown >= 0)
    # In the order of elimination, so that each part lists its inner unknowns first.
    rows = rows[np.argsort(unknown[rows] - len(tree.owners) * tree.owners[unknown[rows]])]
    own, leaves, sizes = unknown[rows], tree.leaves[element[rows]], np.zeros(parts, np.intp)
    _count_unknowns(tree, own, leaves, np.full(parts, -1), sizes)
    first = _starts(sizes)
    listed, places = np.empty(first[-1], np.intp), np.zeros(first[-1] + len(unknown), np.uint32)
    in_leaf, in_parent = np.empty_like(rows), places[: first[-1]]
    _list_unknowns(tree, own, leaves, first, np.zeros_like(sizes), listed, in_leaf, in_parent)
    places[first[-1] :] = sizes[tree.leaves[element]]
    places[first[-1] + rows] = in_leaf

    inner = np.bincount(tree.owners[own[np.diff(own, prepend=-1) != 0]], minlength=parts)
    term_sizes, homes = np.append(widths, sizes - inner), np.append(tree.leaves, tree.parents)
    first_value = _starts(term_sizes**2)
    # Forces are pushed from the last part to the first, and memory is quickest to read upwards.
    first_pushing = _starts((inner * sizes)[::-1])
    first_following = _starts(inner * (sizes - inner))
    first_place = np.append(first[-1] + _starts(widths)[:-1], first[:-1] + inner)
    terms = np.column_stack([first_value[:-1], term_sizes, first_place])
    return fronts.Fronts(
        inner=inner,
        first_unknown=first,
        unknowns=listed,
        pivots=np.empty_like(listed),
        loads=np.empty(len(listed)),
        first_term=_starts(np.bincount(homes + 1, minlength=parts + 1))[1:],
        terms=terms[np.argsort(homes, kind="stable")],
        places=places,
        first_pushing=first_pushing[-2::-1].copy(),
        pushing=np.empty(first_pushing[-1]),
        first_following=first_following,
        following=np.empty(first_following[-1]),
        first_condensed=first_value[len(widths) :],
        values=np.zeros(first_value[-1]),
    )


@kernel
def _count_unknowns(
    tree: Tree, own: Indices, leaves: Indices, last: Indices, sizes: Indices
) -> None:
    """An unknown is in every part from its elements' leaves up to its owner."""
    for row in range(len(own)):
        part = leaves[row]
        while part >= tree.owners[own[row]] and last[part] != own[row]:
            last[part], sizes[part] = own[row], sizes[part] + 1
            part = tree.parents[part]


@kernel
def _list_unknowns(
    tree: Tree,
    own: Indices,
    leaves: Indices,
    first: Indices,
    filled: Indices,
    listed: Indices,
    in_leaf: Indices,
    in_parent: Unsigned,
) -> None:
    """Likewise. in_leaf: each row's place in its leaf. in_parent: each listed one's in the next."""
    for row in range(len(own)):
        part, below = leaves[row], -1
        while part >= tree.owners[own[row]]:
            is_new = not filled[part] or listed[first[part] + filled[part] - 1] != own[row]
            filled[part] += is_new
            place = filled[part] - 1
            if below < 0:
                in_leaf[row] = place
            else:
                in_parent[below] = place
            if not is_new:
                break
            below = first[part] + place
            listed[below], part = own[row], tree.parents[part]


@kernel
def _mark_parents(parents: Indices, stale: Mask) -> None:
    for part in range(len(parents) - 1, 0, -1):
        if stale[part]:
            stale[parents[part]] = True
