"""The chance that a design fails, where some keys are uncertain."""
