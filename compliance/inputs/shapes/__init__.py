"""Reshaping: from a grid as people keep it to one row for each record, with each value's true cell."""
