"""The return to the rock's own strength in an anisotropic solid, while its beds may flow too.

With such a stiffness D the return is not coaxial, so principal stresses do not serve. But the flow
rule knows nothing of D: a stress σ and a plastic strain e obey it just if

    σ = P(s),     s = σ + D0·e,

where P is the usual return in any isotropic solid D0. The beds' return B has a closed form. So the
four parts of s are sought for which the rock and the beds are left with the same stress:

    R(s) = P(s) − B(trial − D·D0⁻¹·(s − P(s))) = 0.

That serves every strength, with all its edges and cut-offs.
"""

import math
from typing import NamedTuple

import numpy as np

from fem.arrays import Array, Indices, Mask
from fem.compiled.kernels import bound, contiguous, kernel
from fem.compiled.primitives import Call, run
from fem.compiled.vectors import copy, dot, fill
from fem.materials.anisotropic import TransverselyIsotropic
from fem.materials.elastic import Elastic, isotropic_stiffness
from fem.materials.plastic import (
    ON_THE_SURFACE,
    Strength,
    principal_stresses,
    rank,
    returned_to,
    turn_back,
    yielding,
)
from fem.materials.unified import UnifiedStrength, beyond_planes, return_to_planes
from fem.materials.weak_planes import Beds, Returned, WeakPlanes, beds_of, return_to_beds

# Over the trial stress: the R that counts as none. Either return may leave ON_THE_SURFACE.
TOLERANCE = 10 * ON_THE_SURFACE
MOST_ITERATIONS = 200
# Where the rock and the beds could do the same flow, R′ is singular. This is always added to it.
LEAST_DAMPING = 1e-10
NEVER_SLIPPING = WeakPlanes(math.inf, 0.0)


class _Rock(NamedTuple):
    """Each (4, 4). reference: D0. compliance: D0⁻¹. relief: D·D0⁻¹."""

    reference: Array
    compliance: Array
    relief: Array
    beds: Beds


class _Search(NamedTuple):
    """Each (points, 4), but slopes (points, 4, 4), and dampings and iterations (points,).

    tried: the s to be tried next. steps: to it from the s that was last taken, which has these
    residuals R and slopes R′. room: (6, 4, 4). wary: whether steps must oppose R.
    """

    trials: Array
    tried: Array
    taken: Array
    steps: Array
    residuals: Array
    slopes: Array
    dampings: Array
    iterations: Array
    room: Array
    found: Returned
    wary: bool


class GeneralReturn:
    """planes: None if the beds are not to flow."""

    def __init__(
        self, solid: TransverselyIsotropic, strength: Strength, planes: WeakPlanes | None
    ) -> None:
        # D0 is nowhere softer than D, so that even the step s − R(s) comes nearer.
        moduli = Elastic.from_young(solid.young_modulus, solid.poisson_ratio)
        along = isotropic_stiffness(moduli.bulk_modulus, moduli.shear_modulus)
        reference = np.linalg.eigvals(np.linalg.solve(along, solid.stiffness)).real.max() * along
        compliance, beds = np.linalg.inv(reference), beds_of(planes or NEVER_SLIPPING, solid)
        self._rock = _Rock(reference, compliance, solid.stiffness @ compliance, beds)
        self._strength = strength

    def project(self, trial: Array, first: Array) -> Returned:
        """From trial stresses and a first s, both (points, 4). NaN where none is found."""
        found = self._solve(trial, first, wary=False)
        # With no dilation, steps may run off to where the rock's shear only undoes the beds' slip.
        # Wary steps do not, but they miss a few roots that the others find.
        if len(lost := np.flatnonzero(np.isnan(found.stress[:, 0]))):
            found.put(lost, self._solve(trial[lost], trial[lost], wary=True))
        return found

    def _solve(self, trial: Array, first: Array, wary: bool) -> Returned:
        count, strength = len(trial), self._strength
        found = Returned.unchanged(np.full((count, 4), np.nan))
        search = _Search(
            trials=contiguous(trial, (count, 4)),
            tried=contiguous(first, (count, 4)).copy(),
            taken=np.zeros((count, 4)),
            steps=np.zeros((count, 4)),
            residuals=np.zeros((count, 4)),
            slopes=np.zeros((count, 4, 4)),
            dampings=np.zeros(count),
            iterations=np.zeros(count),
            room=np.zeros((6, 4, 4)),
            found=found,
            wary=wary,
        )
        if type(strength) is UnifiedStrength:
            self._solve_in_turn(search, strength)
        else:
            self._solve_together(search)
        return found

    def _solve_together(self, search: _Search) -> None:
        """For any strength."""
        rock, strength, left = self._rock, self._strength, np.arange(len(search.trials))
        while len(left):
            tried, ended = search.tried[left], np.empty(len(left), bool)
            principal = principal_stresses(tried)
            yields = yielding(strength.overstress(principal), principal)
            returned = returned_to(strength, tried, principal, yields, rock.reference)
            _advance_each(rock, search, left, *returned, ended)
            left = left[~ended]

    def _solve_in_turn(self, search: _Search, strength: UnifiedStrength) -> None:
        """The same without Python, where an iteration of the last few points costs the most."""
        reference, planes = self._rock.reference, strength.planes
        point, ended, first = np.zeros(1, np.intp), np.zeros(1, bool), np.zeros(1, np.intp)
        stress, tangent, overstress = np.empty((1, 4)), np.empty((1, 4, 4)), np.empty(1)
        principal, returned = strength.checked(np.empty((1, 3))), np.empty((1, 3))
        slopes, scaled = np.empty((1, 3, 3)), reference[:3, :3] / reference[0, 0]
        calls = (
            bound(rank, stress, principal),
            bound(beyond_planes, planes, principal, overstress),
            bound(
                return_to_planes, planes, principal, scaled, np.empty((3, 3, 3)), returned, slopes
            ),
            bound(
                turn_back, first, returned, slopes, reference, np.empty((3, 4, 4)), stress, tangent
            ),
            bound(_advance_each, self._rock, search, point, stress, tangent, ended),
        )
        shared = stress[0], principal[0], overstress, slopes.ravel(), tangent.ravel(), point, ended
        _iterate(search.tried, reference.ravel(), calls, *shared)


@kernel
def _iterate(
    tried: Array,
    reference: Array,
    calls: tuple[Call, ...],
    stress: Array,
    principal: Array,
    overstress: Array,
    slopes: Array,
    tangent: Array,
    point: Indices,
    ended: Mask,
) -> None:
    """What follows the calls is what they read and write, for one point. Matrices are flat."""
    ranking, checking, returning, turning, advancing = calls
    for number in range(len(tried)):
        point[0], ended[0] = number, False
        while not ended[0]:
            copy(stress, tried[number])
            run(ranking)
            run(checking)
            if overstress[0] > ON_THE_SURFACE * (abs(principal[0]) + abs(principal[2])):
                fill(slopes, 0.0)
                run(returning)
                run(turning)
            else:
                copy(tangent, reference)
            run(advancing)


@kernel
def _advance_each(
    rock: _Rock, search: _Search, points: Indices, stresses: Array, tangents: Array, ended: Mask
) -> None:
    for number in range(len(points)):
        point = points[number]
        solved = _advance(rock, search, point, stresses[number], tangents[number])
        search.iterations[point] += 1
        ended[number] = solved or search.iterations[point] >= MOST_ITERATIONS


@kernel
def _advance(rock: _Rock, search: _Search, point: int, stress: Array, tangent: Array) -> bool:
    """One step of Newton's method, with R′ + μ for R′. The damping μ rises where steps cross
    corners. From P (4,) and P′·D0 (4, 4) at the s that is tried; says whether that s is the root.
    """
    trial, tried, step = search.trials[point], search.tried[point], search.steps[point]
    residual, slope, damping = search.residuals[point], search.slopes[point], search.dampings[point]
    room, found = search.room, search.found
    beds_stress, rock_slope, beds_slope, matrix, right = (
        room[0, :1],
        room[1],
        room[2],
        room[3],
        room[4],
    )
    flows, scale = found.flows[point : point + 1], 0.0
    flows[0, 1] = 0
    for row in range(4):
        beds_stress[0, row], scale = trial[row], max(scale, abs(trial[row]))
        for column in range(4):
            beds_stress[0, row] -= rock.relief[row, column] * (tried[column] - stress[column])
            beds_slope[row, column] = row == column
    return_to_beds(rock.beds, room[5], beds_stress, room[2:3], flows)

    size = unforeseen = length = work = 0.0
    for row in range(4):
        size, length = size + residual[row] ** 2, length + step[row] ** 2
        unforeseen += (stress[row] - beds_stress[0, row] + damping * step[row]) ** 2
        work += step[row] * dot(residual, rock.compliance[row])
    sound = unforeseen < 0.9**2 * size and not (search.wary and work > 0)
    if sound or damping >= 1 or not search.iterations[point]:
        damping, solved = max(damping / 10, LEAST_DAMPING), True
        _multiply(tangent, rock.compliance, rock_slope)
        _multiply(beds_slope, rock.relief, matrix)
        _multiply(matrix, rock_slope, slope)
        for row in range(4):
            search.taken[point, row], residual[row] = tried[row], stress[row] - beds_stress[0, row]
            solved &= abs(residual[row]) <= TOLERANCE * scale
            for column in range(4):
                slope[row, column] = (
                    rock_slope[row, column] + matrix[row, column] - slope[row, column]
                )
        if solved:
            _divide(slope, LEAST_DAMPING, matrix, beds_slope)
            _multiply(rock_slope, beds_slope, found.slope[point])
            copy(found.stress[point], stress)
            return True
    else:  # enough to halve the step, and to keep it within ten times the trial stress
        longest = min(math.sqrt(length) / 2, 10 * scale)
        damping = min(max(4 * damping, math.sqrt(size) / longest), 1.0)
    search.dampings[point] = damping
    for row in range(4):
        right[row, 0] = -residual[row]
    _divide(slope, damping, matrix, right)
    for row in range(4):
        step[row], tried[row] = right[row, 0], search.taken[point, row] + right[row, 0]
    return False


@kernel
def _multiply(left: Array, right: Array, product: Array) -> None:
    """Each (4, 4)."""
    for row in range(4):
        for column in range(4):
            total = 0.0
            for one in range(4):
                total += left[row, one] * right[one, column]
            product[row, column] = total


@kernel
def _divide(slope: Array, damping: float, matrix: Array, right: Array) -> None:
    """Puts (slope + damping)⁻¹·right in place of right, by Gauss and Jordan. Each is (4, 4), and
    matrix is room.
    """
    for row in range(4):
        for column in range(4):
            matrix[row, column] = slope[row, column] + damping * (row == column)
    for one in range(4):
        pivot = one
        for row in range(one + 1, 4):
            if abs(matrix[row, one]) > abs(matrix[pivot, one]):
                pivot = row
        inverse = 1 / matrix[pivot, one]
        for column in range(4):
            own, other = matrix[pivot, column] * inverse, right[pivot, column] * inverse
            matrix[pivot, column], right[pivot, column] = matrix[one, column], right[one, column]
            matrix[one, column], right[one, column] = own, other
        for row in range(4):
            if row != one:
                factor = matrix[row, one]
                for column in range(4):
                    matrix[row, column] -= factor * matrix[one, column]
                    right[row, column] -= factor * right[one, column]
