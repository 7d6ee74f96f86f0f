"""The methods by finite elements, which join modelling, readings and accuracy."""
