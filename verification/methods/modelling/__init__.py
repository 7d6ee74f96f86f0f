"""From a case to the model of the finite elements: its mesh, ground, supports and stages."""
