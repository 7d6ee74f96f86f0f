"""The section of a lining: members side by side that may harden and yield, and sliding joints.

Its five strains are the shortening along the edge and normal to the plane, the changes of
curvature in those two directions, and the shear. Its forces are for each metre of lining.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fem.arrays import Array
from fem.materials.interface import Response, State
from fem.materials.uniaxial import RESIDUAL_TANGENT

# Thin-shell theory has no shear strain. A penalty holds it; two Gauss points keep it from locking.
SHEAR_PENALTY = 100.0
# Of a rib's stiffness: what keeps the ribs from turning freely against each other.
BETWEEN_RIBS = 1e-6
SLIP_ITERATIONS = 30
# A crushed section has no stiffness at all, and Newton's method would wander. So this share of
# a step's plastic flow waits for the next step; `overload` says what is still to come.
LAG = 0.02


@dataclass(frozen=True)
class Member:
    """A shell of concrete, or ribs of steel; in SI, with area and inertia for each metre.

    It yields when N/A ± M·depth/2I reaches a strength on either face.
    poisson_ratio: None for ribs, which act only round the tunnel.
    hardening: rows of an age in s, and the shares of the stiffness and of the strengths by then.
    """

    area: float
    inertia: float
    depth: float
    young_modulus: float
    poisson_ratio: float | None = None
    compressive_strength: float = math.inf
    tensile_strength: float = math.inf
    hardening: Sequence[tuple[float, float, float]] = ((0, 1, 1),)

    def law(self, ring: int) -> Array:
        """(5, 5) when fully hard. ring: which of the two directions runs round the tunnel."""
        if (nu := self.poisson_ratio) is None:
            plane = np.diag(np.where(np.arange(2) == ring, 1, BETWEEN_RIBS))
        else:
            plane = np.array([[1, nu], [nu, 1]]) / (1 - nu**2)
        law = np.diag([0, 0, 0, 0, SHEAR_PENALTY * self.area * plane[ring, ring]])
        law[:2, :2], law[2:4, 2:4] = self.area * plane, self.inertia * plane
        return self.young_modulus * law

    def shares_at(self, age: Array) -> tuple[Array, Array]:
        ages, stiffness, strength = np.array(self.hardening).T
        return np.interp(age, ages, stiffness), np.interp(age, ages, strength)

    def strengths_at(self, age: Array) -> Array:
        """(2, points, 1) the least and the greatest stress."""
        strengths = [-self.tensile_strength, self.compressive_strength]
        return np.outer(strengths, self.shares_at(age)[1])[..., None]


@dataclass(frozen=True, eq=False)
class BeamSection:
    """thrust: (points, 5) gives the thrust round the tunnel from the five forces.

    slip_thrust, most_slip: joints slide at this thrust, until the strain of sliding is this large.
    """

    members: Sequence[Member]
    ring: int
    thrust: Array
    slip_thrust: float = math.inf
    most_slip: float = 0.0
    lag: float = LAG

    def update(self, strain_increment: Array, time_increment: float, state: State) -> Response:
        if not self.most_slip:
            return self._unjointed(strain_increment, time_increment, state)
        slid = state.get("slip", np.zeros(len(strain_increment)))
        room, slip = (self.most_slip - slid).clip(0), 0 * slid
        age = state.get("age", 0 * slid) + time_increment / 2
        laws = sum(
            one.shares_at(age)[0][:, None, None] * one.law(self.ring) for one in self.members
        )
        elastic = self._along_thrust(np.asarray(laws))[1]
        # From where an elastic section would slide to, so that it is not crushed on the way.
        stress = state["stress"] + np.einsum("pij,pj->pi", laws, strain_increment)
        stiffness, too_little, too_much = elastic, -room, 2 * room
        for number in range(SLIP_ITERATIONS):
            excess = (stress * self.thrust).sum(axis=1) - self.slip_thrust
            if number:
                too_little = np.where(excess > 0, slip, too_little)
                too_much = np.where(excess > 0, too_much, slip)
            last, slip = slip, (slip + excess / np.maximum(stiffness, elastic / 20)).clip(0, room)
            # In weak concrete, Newton's steps can swing between crushing and cracking for ever.
            swings = np.abs(slip - last) > 0.9 * (too_much - too_little)
            slip = np.where(swings, (too_little + too_much) / 2, slip)
            if number and np.abs((slip - last) * elastic).max() < 1e-12 * self.slip_thrust:
                break
            strain = strain_increment - slip[:, None] * self.thrust
            stress, tangent, new_state = self._unjointed(strain, time_increment, state)
            pull, stiffness = self._along_thrust(tangent)
        lost = (1 - RESIDUAL_TANGENT) * ((slip > 0) & (slip < room)) / stiffness
        tangent = tangent - lost[:, None, None] * pull[:, :, None] * pull[:, None, :]
        return stress, tangent, {**new_state, "slip": slid + slip}

    def overload(self, state: State) -> float:
        """How far any face is beyond its strength, over the compressive one."""
        excesses = [0.0]
        for number, member in enumerate(self.members):
            if math.isfinite(member.compressive_strength):
                stress = np.einsum("pfi,pi->pf", self._faces(member), state["members"][:, number])
                low, high = member.strengths_at(state["age"])
                excesses.append(np.abs((stress - stress.clip(low, high)) / high).max())
        return max(excesses)

    def _faces(self, member: Member) -> Array:
        """(points, 2, 5) gives the stress on each face from the five forces."""
        bending = member.depth / (2 * member.inertia) * np.eye(5)[2 + self.ring]
        return self.thrust[:, None] / member.area + np.array([[1], [-1]]) * bending

    def _along_thrust(self, tangent: Array) -> tuple[Array, Array]:
        pull = np.einsum("pij,pj->pi", tangent, self.thrust)
        return pull, (pull * self.thrust).sum(axis=1)

    def _unjointed(self, strain: Array, time_increment: float, state: State) -> Response:
        count, age = len(self.members), state.get("age", np.zeros(len(strain)))
        forces = state.get("members", np.zeros((len(strain), count, 5))).copy()
        flow = state.get("flow", np.zeros((len(strain), count))).copy()
        tangent = np.zeros((len(strain), 5, 5))
        for number, member in enumerate(self.members):
            law = member.shares_at(age + time_increment / 2)[0][:, None, None] * member.law(
                self.ring
            )
            forces[:, number] += np.einsum("pij,pj->pi", law, strain)
            if math.isfinite(member.compressive_strength):
                forces[:, number], law, flowed = self._return(
                    member, forces[:, number], law, age + time_increment
                )
                flow[:, number] += flowed
            tangent += law
        stress, age = forces.sum(axis=1), age + time_increment
        return stress, tangent, {"stress": stress, "members": forces, "flow": flow, "age": age}

    def _return(
        self, member: Member, trial: Array, law: Array, age: Array
    ) -> tuple[Array, Array, Array]:
        """The nearest forces within the strengths, their tangent, and how much they flowed.

        The face that is further beyond its strength always yields. Its flow then loads or unloads
        the other one, which yields too if it is still beyond.
        """
        faces, (low, high) = self._faces(member), member.strengths_at(age)
        relief = faces @ law
        coupling = relief @ faces.transpose(0, 2, 1)
        own = np.einsum("pii->pi", coupling)
        stress = np.einsum("pfi,pi->pf", faces, trial)
        excess = stress - stress.clip(low, high)
        first = np.eye(2)[np.argmax(excess**2 / own, axis=1)]
        after = stress - np.einsum("pij,pj->pi", coupling, first * excess / own)
        second = (1 - first) * (after != after.clip(low, high))
        active = first * (excess != 0) + second
        both = active[:, :, None] * active[:, None, :]
        inverse = np.linalg.inv(coupling * both + np.eye(2) * (1 - both) * own[..., None]) * both
        multipliers = np.einsum("pij,pj->pi", inverse, stress - after.clip(low, high))
        given = (1 - self.lag) * relief
        lost = given.transpose(0, 2, 1) @ inverse @ relief
        return (
            trial - np.einsum("pf,pfi->pi", multipliers, given),
            law - lost,
            np.abs(multipliers).sum(axis=1) / member.area,
        )
