"""For each command: `summary`, `as_json` and `files`.

Figures are imported only when files are written, since the drawing library is slow to load.
"""
