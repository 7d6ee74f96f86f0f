"""Bolts and linings: each a plain description, and the elements that it installs."""
