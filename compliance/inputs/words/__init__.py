"""What a single text means: a name, a number, a time, a zone or a unit."""
