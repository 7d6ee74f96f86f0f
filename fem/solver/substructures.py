"""A direct solver that refactorises only the parts of the mesh whose stiffness changed.

Each part of a nested dissection condenses its inner unknowns onto its rim with dense LU (the
multifrontal method). Rock that stays elastic is therefore condensed once, and a Newton iteration
costs about as much as the plastic zone. A general sparse LU cannot reuse any of its work.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from scipy.linalg.lapack import dgetrf, dgetri, dgetrs

from fem.arrays import Array, Indices, Mask
from fem.solver.dissection import dissect

# Parts this near the root always keep their condensed matrix; see Substructures._condense.
KEPT_LEVELS = 4
# On blocks so small, a product with the inverse is three times as fast as substitution. It loses
# too many digits where the pivots differ by more than this, as in incompressible rock.
EVEN_PIVOTS = 1e-3


@dataclass(eq=False)
class _Part:
    """With its matrix split as [[A, B], [C, D]] by inner and rim unknowns.

    pieces: for a leaf, (batch, elements, their unknowns' places in this part).
    places: for a parent, where each of its unknowns stands on each child's rim.
    """

    inner: Indices
    rim: Indices
    pieces: list[tuple[int, Indices, Indices]] = field(default_factory=list)
    places: list[Indices] = field(default_factory=list)
    lu: tuple[Array, Indices] = field(init=False)  # of A
    follow: Array = field(init=False)  # A⁻¹B
    push: Array = field(init=False)  # C
    condensed: Array | None = None  # D − C·A⁻¹B, with a last row and column of zeros


class Substructures:
    """Solves K·u = f, where K is the sum of batches of element matrices, symmetric or not.

    unknowns: for each batch (elements, k). centres: for each batch (elements, 2).
    free: (size,); the other unknowns stay zero. Parts are numbered as a heap: 1 is the root,
    and the children of n are 2n and 2n + 1.
    """

    def __init__(self, unknowns: Sequence[Indices], centres: Sequence[Array], free: Mask) -> None:
        starts = np.cumsum([0, *map(len, unknowns)])
        widths = np.repeat([batch.shape[1] for batch in unknowns], np.diff(starts))
        element = np.repeat(np.arange(starts[-1]), widths)
        unknown = np.concatenate([batch.ravel() for batch in unknowns])
        element, unknown = element[free[unknown]], unknown[free[unknown]]
        leaf, depth = dissect(np.vstack(centres), element, unknown)
        self._first_leaf = 2**depth
        leaf += self._first_leaf
        self._leaves = np.split(leaf, starts[1:-1])
        self._parts: dict[int, _Part] = {}  # children before their parents
        self._fresh = True

        # An unknown is inner to the smallest part that holds all of its elements.
        lowest, highest = np.full(len(free), 2 * self._first_leaf), np.zeros(len(free), np.intp)
        np.minimum.at(lowest, unknown, leaf[element])
        np.maximum.at(highest, unknown, leaf[element])
        self._plan(unknowns, free, owner=highest >> np.frexp(lowest ^ highest)[1])

    def _plan(self, unknowns: Sequence[Indices], free: Mask, owner: Indices) -> None:
        members: dict[int, list[tuple[int, Indices]]] = {}
        for batch, leaves in enumerate(self._leaves):
            order = np.argsort(leaves, kind="stable")
            for elements in np.split(order, np.flatnonzero(np.diff(leaves[order])) + 1):
                members.setdefault(int(leaves[elements[0]]), []).append((batch, elements))
        place = np.zeros(len(free), dtype=np.intp)
        for number in range(2 * self._first_leaf - 1, 0, -1):
            if number in members:
                touched = [unknowns[batch][elements] for batch, elements in members[number]]
            else:
                touched = [self._parts[child].rim for child in (2 * number, 2 * number + 1)]
            own = np.unique(np.concatenate(touched, axis=None))
            own = own[free[own]]
            part = self._parts[number] = _Part(own[owner[own] == number], own[owner[own] != number])
            own = np.concatenate([part.inner, part.rim])
            for index, some in enumerate(touched):
                # Whatever has no place is sent to a spare last row and column.
                if number in members:
                    place[some], place[own] = len(own), np.arange(len(own))
                    part.pieces.append((*members[number][index], place[some]))
                else:
                    place[own], place[some] = len(some), np.arange(len(some))
                    part.places.append(np.append(place[own], len(some)))

    def factorise(self, matrices: Sequence[Array], changed: Sequence[Indices]) -> None:
        """Take in the element matrices, of which only the `changed` differ from last time."""
        stale: set[int] = set()
        for leaves, elements in zip(self._leaves, changed, strict=True):
            for number in set(leaves[elements].tolist()):
                while number and number not in stale:
                    stale.add(number)
                    number //= 2
        for number in stale:
            self._parts[number].condensed = None
        self._condense(1, matrices, set() if self._fresh else stale)
        self._fresh = False

    def _condense(self, number: int, matrices: Sequence[Array], busy: set[int]) -> Array:
        part = self._parts[number]
        if part.condensed is not None:
            return part.condensed
        inner = len(part.inner)
        size = inner + len(part.rim) + 1
        terms: list[Array] = [
            np.bincount(
                (places[:, :, None] * size + places[:, None, :]).ravel(),
                matrices[batch][elements].ravel(),
                size * size,
            ).reshape(size, size)
            for batch, elements, places in part.pieces
        ]
        for child, places in enumerate(part.places, start=2 * number):
            terms.append(self._condense(child, matrices, busy).take(places, 1).take(places, 0))
        matrix = terms[0]
        for term in terms[1:]:
            matrix += term
        matrix[-1] = matrix[:, -1] = 0

        condensed = matrix[inner:, inner:]
        if inner:
            part.lu = dgetrf(matrix[:inner, :inner])[:2]
            pivots = np.abs(part.lu[0].diagonal())
            if pivots.min() > EVEN_PIVOTS * pivots.max():
                follow = dgetri(*part.lu)[0] @ matrix[:inner, inner:]
            else:
                follow = dgetrs(*part.lu, matrix[:inner, inner:])[0]
            push = matrix[inner:, :inner].copy()
            condensed = condensed - push @ follow
            part.follow, part.push = follow[:, :-1], push[:-1]
        # Keeping every condensed matrix would double the memory. Most belong to rock that never
        # changes, so keep those next to a change, and compute the others again if ever needed.
        if number < 2**KEPT_LEVELS or number // 2 in busy:
            part.condensed = condensed
        return condensed

    def solve(self, force: Array) -> Array:
        """(size,) the displacement under a force (size,)."""
        force, displacement = force.copy(), np.zeros_like(force)
        parts = [part for part in self._parts.values() if len(part.inner)]
        held = []  # the inner displacements while the rim is held still
        for part in parts:
            held.append(dgetrs(*part.lu, force[part.inner])[0])
            force[part.rim] -= part.push @ held[-1]
        for part in reversed(parts):
            displacement[part.inner] = held.pop() - part.follow @ displacement[part.rim]
        return displacement
