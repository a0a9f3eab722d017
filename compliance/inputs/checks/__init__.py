"""Checks of typed tables, and their problems grouped by cause."""
