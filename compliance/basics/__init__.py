"""Units, gas days, errors, findings, citations, and where a cell came from."""
