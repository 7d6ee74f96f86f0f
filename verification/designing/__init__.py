"""Choosing a bolt pattern."""
