"""From a file's bytes to grids of text, for each built-in format."""
