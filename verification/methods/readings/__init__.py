"""From a model on its way through the stages to the values that are reported and judged."""
