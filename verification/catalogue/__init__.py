"""The catalogue of claims. Every module of `entries` is found without being listed."""
