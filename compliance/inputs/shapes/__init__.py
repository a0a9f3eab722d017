"""Reshaping: the stage between a grid and a block, for grids that are no plain list of rows. See `reshape`."""
