"""Formulas and exact solutions, one subpackage a method. SI units, compression positive."""
