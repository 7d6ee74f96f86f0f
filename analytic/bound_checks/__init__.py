"""Checks that a stress field or a mechanism is a bound, from the field and the ground alone."""
