"""Formulas and exact solutions, one subpackage a method. SI units, compression positive.

The public names are the solutions for a circular tunnel, with which a researcher can check a new
material. Every other method is reached through `verification.run`.
"""

from analytic.closed_form.salencon import ClosedForm
from analytic.exact.self_similar import SelfSimilar
from analytic.problem import OutOfRangeError, Rock, Tunnel, UnstableGroundError

__all__ = ["ClosedForm", "OutOfRangeError", "Rock", "SelfSimilar", "Tunnel", "UnstableGroundError"]
