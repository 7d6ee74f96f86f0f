"""The methods by formula, as adapters onto `analytic`."""
