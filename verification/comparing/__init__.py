"""Comparing another program's results, or site readings, with a case."""
