"""Solving a case over a range of its inputs."""
