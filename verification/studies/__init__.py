"""One study for each kind of case: its methods, their comparison, and its part of the report."""
