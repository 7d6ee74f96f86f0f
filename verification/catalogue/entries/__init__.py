"""The entries, one subject a file."""
