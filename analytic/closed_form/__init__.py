"""The textbook closed form for an unsupported or uniformly supported tunnel."""
