"""Independent storms from measured series, and the statistics fitted to them."""
