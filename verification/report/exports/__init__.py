"""Input for other programs, one file a program. Each has `check`, `files` and `commands`."""

from verification.report.exports import abaqus, flac3d, opengeosys

TARGETS = {"opengeosys": opengeosys, "abaqus": abaqus, "flac3d-grid": flac3d}
