"""Finding a table's header in a grid, and cutting the table out below it."""
