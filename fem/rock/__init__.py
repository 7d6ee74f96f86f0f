"""The ground as elements, and what is read from them."""
