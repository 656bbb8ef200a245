"""From the coordinates that a search moves to points of the model: scales, grids, permutations and equalities."""
