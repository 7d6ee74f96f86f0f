"""From solutions to checks, gaps, limits and the verdict, as plain data."""
