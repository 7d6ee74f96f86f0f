"""The methods of each kind of case, and what in a case each one models."""
