"""Other programs' result files and measured readings, as series of values in SI."""
