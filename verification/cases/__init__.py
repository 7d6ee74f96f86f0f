"""Case files: their tables, their checks, and reading them."""
