"""Nested dissection: halving a set of elements again and again along short cuts.

Each cut starts as the best of several straight ones, and is then shortened by moving cells across
it, after Fiduccia and Mattheyses. A cut's cost is the unknowns on it, over the product of the
halves' sizes. That gives as little arithmetic as METIS, which has no wheels for most systems.
"""

from typing import NamedTuple

import numpy as np
import scipy.sparse

from fem.arrays import Array, Indices
from fem.compiled.kernels import kernel

LEAF_CELLS = 8
LEAST_SHARE = 0.3
# Cuts through more cells than this are shortened. The search ends after so many moves in vain.
WORTH_SHORTENING, PATIENCE = 48, 40
INSIDE, AT_THE_CUT, MOVED = 0, 1, 2


class Tree(NamedTuple):
    """Parts are numbered from the root, each before all that it holds.

    parents: (parts,), −1 for the root. leaves: (elements,) the smallest part that holds each.
    owners: (unknowns,) the smallest part that holds all of its elements.
    """

    parents: Indices
    leaves: Indices
    owners: Indices


class _Graph(NamedTuple):
    """Elements with one centre are a cell, and unknowns with the same cells are a node.

    The nodes of cell c are nodes[first_node[c] : first_node[c + 1]], and likewise a node's cells.
    weights: (nodes,) the unknowns of each, or zero once a cut has gone through it.
    parts, sides, states, gains: (cells,). counts: (2, nodes) its cells on each side of the cut.
    """

    first_node: Indices
    nodes: Indices
    first_cell: Indices
    cells: Indices
    weights: Indices
    counts: Indices
    parts: Indices
    sides: Indices
    states: Indices
    gains: Indices


def dissect(centres: Array, element: Indices, unknown: Indices, size: int) -> Tree:
    """centres: (elements, 2). element, unknown: the pairs that say which element touches what."""
    places, cell = np.unique(centres @ [1, 1j], return_inverse=True)
    count = len(places)
    touches = scipy.sparse.csc_array((unknown >= 0, (cell[element], unknown)), (count, size))
    # Sums of the same whole numbers are equal to the bit; those of others, all but never.
    marks = np.random.default_rng(0).integers(2**56, size=count) @ touches
    _, firsts, node, weights = np.unique(marks, True, True, True)
    by_node = touches[:, firsts]
    by_cell = by_node.tocsr()
    links = [one.astype(np.intp) for x in (by_cell, by_node) for one in (x.indptr, x.indices)]
    counts, of_cells = np.zeros((2, len(weights)), np.intp), np.zeros((4, count), np.intp)
    graph = _Graph._make([*links, weights, counts, *of_cells])

    # Meshes round a tunnel follow circles and rays, and others the axes or nothing.
    x, y, radius, angle = places.real, places.imag, np.abs(places), np.angle(places)
    keys = (radius, angle), (angle, radius), (x, y), (y, x), (x + y, x), (x - y, x)
    sweeps = np.array([_sweep(*pair) for pair in keys])
    parents, owners = np.full(2 * count, -2), np.zeros_like(weights)
    pending, lists = np.empty((count + 1, 3), np.intp), np.empty((2, count), np.intp)
    _dissect(graph, sweeps, parents, owners, pending, lists)
    return Tree(parents[parents > -2], graph.parts[cell], owners[node])


def _sweep(key: Array, tie_break: Array) -> Indices:
    """Cells in order of key. Rounding makes a row of cells tie, so that cuts run straight."""
    return np.lexsort((tie_break, np.round(key / (np.abs(key).max() or 1), 9)))


@kernel
def _dissect(
    graph: _Graph,
    sweeps: Indices,
    parents: Indices,
    owners: Indices,
    pending: Indices,
    lists: Indices,
) -> None:
    """A part is a stretch of each sweep. pending: a stack of their starts, stops and parents."""
    pending[0, 0], pending[0, 1], pending[0, 2] = 0, sweeps.shape[1], -1
    part, top = 0, 0
    while top >= 0:
        start, stop, parents[part] = pending[top, 0], pending[top, 1], pending[top, 2]
        cells, top = sweeps[0, start:stop], top - 1
        for cell in cells:
            graph.parts[cell] = part
            for node in _nodes_of(graph, cell):
                if graph.weights[node]:
                    owners[node] = part
        if len(cells) > LEAF_CELLS:
            _cut(graph, sweeps, start, stop, lists)
            for sweep in range(len(sweeps)):
                middle = start + _sort_by_side(graph.sides, sweeps[sweep, start:stop], lists[0])
            pending[top + 1, 0], pending[top + 1, 1], pending[top + 1, 2] = middle, stop, part
            pending[top + 2, 0], pending[top + 2, 1], pending[top + 2, 2] = start, middle, part
            top += 2
        part += 1


@kernel
def _nodes_of(graph: _Graph, cell: int) -> Indices:
    return graph.nodes[graph.first_node[cell] : graph.first_node[cell + 1]]


@kernel
def _cost(length: int, moved: int, count: int) -> float:
    """Of a cut with so many of a part's cells on its second side."""
    if min(moved, count - moved) < LEAST_SHARE * count:
        return np.inf
    return (length + 0.5) / (moved * (count - moved))


@kernel
def _move(graph: _Graph, cell: int) -> int:
    """To the other side. Gives how much longer the cut becomes."""
    side, longer = graph.sides[cell], 0
    graph.sides[cell] = 1 - side
    for node in _nodes_of(graph, cell):
        here, there = graph.counts[side, node], graph.counts[1 - side, node]
        graph.counts[side, node], graph.counts[1 - side, node] = here - 1, there + 1
        longer += graph.weights[node] * ((there == 0) - (here == 1))
    return longer


@kernel
def _cut(graph: _Graph, sweeps: Indices, start: int, stop: int, lists: Indices) -> None:
    """Sets the side of each of a part's cells."""
    cells, count = sweeps[0, start:stop], stop - start
    for cell in cells:
        graph.sides[cell] = 0
        for node in _nodes_of(graph, cell):
            graph.counts[0, node] = graph.first_cell[node + 1] - graph.first_cell[node]
            graph.counts[1, node] = 0
    # A whole sweep takes every cell across, so an even number of them brings all back.
    least, best, moved = np.inf, 0, count // 2
    for sweep in range(len(sweeps)):
        length = 0
        for number in range(count):
            length += _move(graph, sweeps[sweep, start + number])
            cost = _cost(length, number + 1, count)
            if cost < least:
                least, best, moved = cost, sweep, number + 1
    length = 0
    for cell in sweeps[best, start : start + moved]:
        length += _move(graph, cell)
    while count > WORTH_SHORTENING:
        before = length, moved
        length, moved = _shorten(graph, cells, length, moved, lists[0], lists[1])
        if length == before[0] and moved == before[1]:
            break
    for cell in cells:
        for node in _nodes_of(graph, cell):
            if graph.counts[0, node] and graph.counts[1, node]:
                graph.weights[node] = 0


@kernel
def _review(graph: _Graph, cell: int, border: Indices, listed: int) -> int:
    """Notes what its move would gain, and lists it if it has come to lie at the cut."""
    side, gain, is_at_the_cut = graph.sides[cell], 0, False
    for node in _nodes_of(graph, cell):
        here, there = graph.counts[side, node], graph.counts[1 - side, node]
        gain += graph.weights[node] * ((here == 1) - (there == 0))
        is_at_the_cut |= there > 0
    graph.gains[cell] = gain
    if is_at_the_cut and graph.states[cell] == INSIDE:
        graph.states[cell], border[listed] = AT_THE_CUT, cell
        return listed + 1
    return listed


@kernel
def _shorten(
    graph: _Graph, cells: Indices, length: int, moved: int, border: Indices, moves: Indices
) -> tuple[int, int]:
    """Makes the best move again and again, even for the worse, and goes back to the best cut."""
    listed, made, kept, count = 0, 0, 0, len(cells)
    for cell in cells:
        graph.states[cell] = INSIDE
        listed = _review(graph, cell, border, listed)
    best = length, moved
    for _ in range(count):
        least, choice = np.inf, -1
        for place in range(listed):
            after = moved + 1 - 2 * graph.sides[border[place]]
            cost = _cost(length - graph.gains[border[place]], after, count)
            if cost <= least:
                least, choice = cost, place
        if least == np.inf or made - kept >= min(PATIENCE, count // 8):
            break
        cell, listed = border[choice], listed - 1
        border[choice], graph.states[cell], moves[made] = border[listed], MOVED, cell
        moved += 1 - 2 * graph.sides[cell]
        length, made = length + _move(graph, cell), made + 1
        for node in _nodes_of(graph, cell):
            for other in graph.cells[graph.first_cell[node] : graph.first_cell[node + 1]]:
                if graph.weights[node] and graph.states[other] != MOVED:
                    listed = _review(graph, other, border, listed)
        if least < (1 - 1e-9) * _cost(best[0], best[1], count):
            best, kept = (length, moved), made
    for cell in moves[kept:made]:
        _move(graph, cell)
    return best


@kernel
def _sort_by_side(sides: Indices, cells: Indices, spare: Indices) -> int:
    """In place, keeping the order within each side. Gives the number on the first."""
    first = second = 0
    for cell in cells:
        if sides[cell]:
            spare[second], second = cell, second + 1
        else:
            cells[first], first = cell, first + 1
    for number in range(second):
        cells[first + number] = spare[number]
    return first
