"""The dense work of the multifrontal method. Each part has a front, [[A, B], [C, D]], whose rows
and columns are its inner unknowns and then those of its rim.
"""

from typing import NamedTuple

from fem.arrays import Array, Indices, Unsigned
from fem.compiled.kernels import kernel
from fem.compiled.primitives import as_matrix, subtract_product
from fem.compiled.vectors import add_multiple, copy, dot, fill

# So many rows are eliminated by plain loops, and then from all the others by one product.
PANEL = 8


class Fronts(NamedTuple):
    """A part's stretch of `x` begins at `first_x[part]`.

    inner: (parts,) how many of its unknowns are inner.
    pivots, loads: for each of `unknowns`, the row that it was swapped with, and room for its force.
    terms: the square matrices that add up to a front: its elements', or its two halves' condensed.
        A row has a matrix's start in `values`, its size, and its start in `places`.
    places: for each of `unknowns` on a rim, and then each row of an element, its row in the front.
        Those that are not free go to a spare last one.
    pushing, following: of each part [LU of A, Cᵀ], and A⁻¹B. Each pass reads one from end to end.
    values: the matrices of the elements, then the condensed one of each part, D − C·A⁻¹B.
    """

    inner: Indices
    first_unknown: Indices
    unknowns: Indices
    pivots: Indices
    loads: Array
    first_term: Indices
    terms: Indices
    places: Unsigned
    first_pushing: Indices
    pushing: Array
    first_following: Indices
    following: Array
    first_condensed: Indices
    values: Array


@kernel
def condense(fronts: Fronts, parts: Indices, room: Array) -> None:
    """parts: each after its halves. room: for the largest front."""
    for part in parts:
        start, inner = fronts.first_unknown[part], fronts.inner[part]
        size = fronts.first_unknown[part + 1] - start
        front, rim = as_matrix(room, size + 1, size + 1), size - inner
        fill(room[: front.size], 0.0)
        for term in fronts.terms[fronts.first_term[part] : fronts.first_term[part + 1]]:
            matrix = as_matrix(fronts.values[term[0] :], term[1], term[1])
            _add(front, matrix, fronts.places[term[2] : term[2] + term[1]])
        _eliminate(front, fronts.pivots[start : start + inner])
        pushing, following = _pushing(fronts, part), _following(fronts, part)
        condensed = as_matrix(fronts.values[fronts.first_condensed[part] :], rim, rim)
        for row in range(inner):
            copy(pushing[row, :inner], front[row])
            copy(following[row], front[row, inner:])
            for column in range(rim):
                pushing[row, inner:][column] = front[inner:][column, row]
        for row in range(rim):
            copy(condensed[row], front[inner + row, inner:])


@kernel
def _pushing(fronts: Fronts, part: int) -> Array:
    size = fronts.first_unknown[part + 1] - fronts.first_unknown[part]
    return as_matrix(fronts.pushing[fronts.first_pushing[part] :], fronts.inner[part], size)


@kernel
def _following(fronts: Fronts, part: int) -> Array:
    rim = fronts.first_unknown[part + 1] - fronts.first_unknown[part] - fronts.inner[part]
    return as_matrix(fronts.following[fronts.first_following[part] :], fronts.inner[part], rim)


@kernel
def _add(front: Array, matrix: Array, places: Unsigned) -> None:
    for row in range(len(places)):
        target, source = front[places[row]], matrix[row]
        for column in range(len(places)):
            target[places[column]] += source[column]


@kernel
def _eliminate(front: Array, pivots: Indices) -> None:
    """In place: A to its LU, with rows swapped among the inner ones; B to A⁻¹B; D condensed."""
    inner = len(pivots)
    for start in range(0, inner, PANEL):
        stop = min(start + PANEL, inner)
        _factorise_panel(front, pivots, start, stop)
        for row in range(start, stop):
            for above in range(start, row):
                add_multiple(front[row, stop:], -front[row, above], front[above, stop:])
        below, panel = slice(stop, inner), slice(start, stop)
        subtract_product(front[below, stop:], front[below, panel], front[panel, stop:])
    for stop in range(inner, 0, -PANEL):
        start = max(stop - PANEL, 0)
        below, panel = slice(stop, inner), slice(start, stop)
        subtract_product(front[panel, inner:], front[panel, below], front[below, inner:])
        for row in range(stop - 1, start - 1, -1):
            own, scale = front[row, inner:], 1 / front[row, row]
            for lower in range(row + 1, stop):
                add_multiple(own, -front[row, lower], front[lower, inner:])
            for column in range(len(own)):
                own[column] *= scale
    subtract_product(front[inner:, inner:], front[inner:, :inner], front[:inner, inner:])


@kernel
def _factorise_panel(front: Array, pivots: Indices, start: int, stop: int) -> None:
    """Those columns of A, by Gauss with partial pivoting."""
    for column in range(start, stop):
        pivot = column
        for row in range(column + 1, len(pivots)):
            if abs(front[row, column]) > abs(front[pivot, column]):
                pivot = row
        pivots[column] = pivot
        if pivot != column:
            for one in range(len(front)):
                front[column, one], front[pivot, one] = front[pivot, one], front[column, one]
        scale, rest = 1 / front[column, column], front[column, column + 1 : stop]
        for row in range(column + 1, len(pivots)):
            front[row, column] *= scale
            add_multiple(front[row, column + 1 : stop], -front[row, column], rest)


@kernel
def push(fronts: Fronts, parts: Indices, vector: Array) -> None:
    """Each part's inner forces become its displacements with the rim held, and load that rim."""
    for part in parts:
        start, factors = fronts.first_unknown[part], _pushing(fronts, part)
        unknowns, inner = fronts.unknowns[start:], len(factors)
        loads = fronts.loads[start : fronts.first_unknown[part + 1]]
        for row in range(len(loads)):
            loads[row] = vector[unknowns[row]] if row < inner else 0
        for term in fronts.terms[fronts.first_term[part] : fronts.first_term[part + 1]]:
            if term[2] < len(fronts.loads):  # a half's rim
                for row in range(term[2], term[2] + term[1]):
                    loads[fronts.places[row]] += fronts.loads[row]
        for row in range(inner):
            pivot = fronts.pivots[start + row]
            loads[row], loads[pivot] = loads[pivot], loads[row]
            loads[row] -= dot(loads[:row], factors[row])
        for row in range(inner - 1, -1, -1):
            known = dot(loads[row + 1 : inner], factors[row, row + 1 :])
            vector[unknowns[row]] = loads[row] = (loads[row] - known) / factors[row, row]
        for row in range(inner):
            add_multiple(loads[inner:], -loads[row], factors[row, inner:])


@kernel
def follow(fronts: Fronts, parts: Indices, vector: Array) -> None:
    """In the reverse order of `push`: each part's inner unknowns follow its rim."""
    for number in range(len(parts) - 1, -1, -1):
        start, factors = fronts.first_unknown[parts[number]], _following(fronts, parts[number])
        unknowns, inner = fronts.unknowns[start:], len(factors)
        rim = fronts.loads[start + inner :][: factors.shape[1]]
        for row in range(len(rim)):
            rim[row] = vector[unknowns[inner + row]]
        for row in range(inner):
            vector[unknowns[row]] -= dot(rim, factors[row])
