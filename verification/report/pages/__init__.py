"""The files that each command leaves: its report and its data."""
