"""Elastic rock round openings of any shape, by complex potentials and with no elements."""
