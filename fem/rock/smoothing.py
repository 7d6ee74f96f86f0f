"""Giving shear bands a width, by a stiffness against bending of the rock's plastic rotation.

With ψ < φ, perfect plasticity loses ellipticity: bands grow as thin as the mesh allows, and the
answer has no limit. A band is a sheet of rock that rotates. Each corner node therefore gains a
rotation θ, as in a Cosserat solid, with the energy

    2G·(κ·(ω − ωe − θ)² + ℓ²·|∇θ|²),

where ω is the rock's own rotation, and ωe the part of it that elastic rock would have too. So
the smoothing does nothing at all in elastic rock, nor in a radial field, which has no rotation.
It never yields, so it could hold up a roof: `comes_to_rest` finds that out.
"""

import numpy as np

from fem.arrays import Array, Indices
from fem.elements import Elements
from fem.materials.interface import Response, State
from fem.rock.meshed_ground import MeshedGround
from fem.solver.equilibrium import CollapseError, apply_load, newton

# κ. As φ nears 90° with ψ = 0, ellipticity needs 1 + κ > 2·(λ + 2G)/(λ + 3G), which is below 2.
# A free wall needs a good margin above that.
COUPLING = 5.0
# What is left of the stiffness in the elastic solve, so that θ stays defined.
TRACE = 1e-9
# Over the displacement so far: a step that counts as none, and the movement that counts as a fall.
AT_REST, FALLEN = 0.01, 4.0
MOST_RELIEFS = 60


class _Springs:
    _law = np.diag([COUPLING, 1, 1])

    def update(self, strain_increment: Array, time_increment: float, state: State) -> Response:
        stress = state["stress"] + strain_increment @ self._law
        return stress, np.broadcast_to(self._law, (len(stress), 3, 3)), {**state, "stress": stress}


class Smoothing:
    """Adds itself to the ground. length: ℓ in m.

    The unknowns are θ times the cells' size, so that their forces compare with the rock's.
    """

    def __init__(self, ground: MeshedGround, length: float) -> None:
        self._ground, mesh, shapes = ground, ground.mesh, ground.shapes
        corners, local = np.unique(mesh.cells[:, :4], return_inverse=True)
        held = ground.fixed[2 * corners] | ground.fixed[2 * corners + 1]
        self._rotations = ground.add_unknowns(len(corners), held)
        # A bilinear function has at each middle node the mean of its edge's ends.
        bilinear = np.vstack([np.eye(4), (np.eye(4) + np.roll(np.eye(4), 1, axis=1)) / 2])
        matrix = np.zeros((*shapes.areas.shape, 3, 20))
        matrix[:, :, 0, 0:16:2] = -shapes.gradients[:, :, 1]
        matrix[:, :, 0, 1:16:2] = shapes.gradients[:, :, 0]
        matrix[:, :, 0, 16:] = -2 * shapes.values @ bilinear
        matrix[:, :, 1:, 16:] = 2 * length * shapes.gradients @ bilinear
        areas = np.bincount(local.ravel(), np.repeat(shapes.areas.sum(axis=1), 4))
        matrix[..., 16:] /= (np.sqrt(areas) + length)[local].reshape(-1, 1, 1, 4)
        shear_modulus = ground.elastic_tangents()[0][:, 3, 3].reshape(shapes.areas.shape)
        unknowns = np.hstack([ground.rock.unknowns, self._rotations[local.reshape(-1, 4)]])
        self._rest = {name: np.zeros((shapes.areas.size, 3)) for name in ("stress", "exempt")}
        weights = shapes.weights(ground.axisymmetric) * shear_modulus
        self._batch = Elements(unknowns, matrix, weights, shapes.positions, _Springs(), self._rest)
        ground.add(self._batch)
        self._added = self._rest["exempt"]

    def exempt_elastic_response(self) -> None:
        """Call it after each change of load. It adds the load that cancels ωe in the springs."""
        ground, batch = self._ground, self._batch
        tangents = ground.elastic_tangents()
        own = ground.batches.index(batch)
        tangents[own] = np.broadcast_to(TRACE * tangents[own][0], tangents[own].shape)
        elastic = ground.correction(tangents, ground.load - ground.force(), apart=True)
        elastic[self._rotations] = 0
        stress = _Springs().update(batch.strain(elastic), 0, self._rest)[0]
        batch.state = {**batch.state, "exempt": batch.state["exempt"] + stress}
        ground.load, self._added = ground.load + batch.force(stress, ground.size), stress

    def carried(self, applied: float) -> tuple[Array, Array, Array]:
        """The springs' weights, net stresses and strains, once a share of the last load is on."""
        batch = self._batch
        stress = batch.state["stress"] - batch.state["exempt"] + (1 - applied) * self._added
        return batch.weights.ravel(), stress, batch.strain(self._ground.displacement)

    def remove(self, cells: Indices) -> Array:
        """From cells that are being dug. Holds their forces, and gives the load that frees them."""
        ground, batch = self._ground, self._batch
        inside = np.repeat(np.isin(np.arange(len(batch.weights)), cells), 4)[:, None]
        held, exempt = (batch.force(batch.state[name] * inside, ground.size) for name in self._rest)
        ground.load = ground.load - held
        ground.remove(batch, cells)
        return held - exempt

    def comes_to_rest(self) -> bool:
        """Let the springs' stress go, again and again, until the ground needs them no more.

        Each step is as well posed as any other. Ground that stands moves less each time, and a
        roof that hangs on the springs falls at a steady rate: that raises CollapseError.
        Gives False if neither has happened after many steps.
        """
        ground, batch = self._ground, self._batch
        ground.load = ground.load - batch.force(batch.state["exempt"], ground.size)
        start, step, moves = ground.displacement, np.zeros(ground.size), []
        before = np.abs(ground.node_displacements()).max()
        for _ in range(MOST_RELIEFS):
            batch.state, last = self._rest, ground.displacement
            if trial := newton(ground, ground.load, step, 1e-2 * ground.out_of_balance()):
                ground.accept(trial)
            else:
                apply_load(ground, 2)
            step = ground.displacement - last
            moves.append(np.abs(step).max())
            if moves[-1] < AT_REST * before:
                return True
            steady = len(moves) > 5 and moves[-1] > 0.95 * moves[-6]
            if steady and np.abs(ground.displacement - start).max() > FALLEN * before:
                raise CollapseError("it moves on at a steady rate under its own weight")
        return False
