"""Finite elements. SI units, compression positive."""
