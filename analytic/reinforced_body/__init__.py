"""The reinforcement-body method (Advances in Civil Engineering 2018, article 4185070)."""
