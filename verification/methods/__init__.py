"""From a case to a Solution: thin adapters onto `analytic` and `fem`."""
