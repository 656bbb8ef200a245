"""For objectives that the caller evaluates at a price: one point at a time, chosen by a model of those told."""
