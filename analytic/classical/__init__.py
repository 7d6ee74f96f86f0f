"""The classical formulas for loosening pressure."""
