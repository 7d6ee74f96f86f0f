"""Finite-element limit analysis of Mohr-Coulomb ground, as second-order cone programs."""
