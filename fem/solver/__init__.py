"""Equilibrium and time stepping for any system of elements, and its linear solver."""
