"""Where the ground reaction curve meets the support curves."""
