"""From the end of a fit's search to its intervals, its forecasts and its doubts."""
