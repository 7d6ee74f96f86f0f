"""Finite-element limit analysis of ground and its support, as second-order cone programs."""
