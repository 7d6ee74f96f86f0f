"""From text and units to a validated case, or to one message that says what to mend."""
