"""From solved draws of the uncertain keys to the chance of failure."""
