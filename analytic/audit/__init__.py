"""Checks on a finished element solution, which share no line with the solver.

They get its mesh, displacements and stresses as plain arrays, and know the ground from the case.
"""
