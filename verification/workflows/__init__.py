"""What the commands do, and the outcomes that can show and save themselves."""
