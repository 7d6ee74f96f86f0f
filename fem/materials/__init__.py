"""Constitutive laws, one a file. Each works on all points at once and needs no mesh."""
