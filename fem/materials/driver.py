"""Checking a material without a mesh."""

import numpy as np

from fem.arrays import Array
from fem.materials.interface import Material, State


def tangent_error(
    material: Material, strain_increment: Array, time_increment: float, state: State
) -> Array:
    """(points,) how far the tangent is from finite differences, over the largest stiffness.

    At a corner of the yield surface the stress has one derivative on each side, so each column
    is compared with the nearest of the forward, backward and central differences.
    """
    stress, tangent, _ = material.update(strain_increment, time_increment, state)
    step = 1e-6 * np.abs(strain_increment).max()
    error = np.zeros(len(stress))
    for column, nudge in enumerate(step * np.eye(stress.shape[1])):
        forward = material.update(strain_increment + nudge, time_increment, state)[0] - stress
        backward = stress - material.update(strain_increment - nudge, time_increment, state)[0]
        slopes = np.array([forward, backward, (forward + backward) / 2]) / step
        error = np.maximum(error, np.abs(slopes - tangent[:, :, column]).max(axis=2).min(axis=0))
    at_rest = material.update(0 * strain_increment, time_increment, state)[1]
    return error / max(np.abs(tangent).max(), np.abs(at_rest).max())
