"""A pipe's inner diameter, from whichever sizes its register gives."""
