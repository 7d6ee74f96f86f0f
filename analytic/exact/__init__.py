"""Exact solutions of the equations that the finite elements solve."""
