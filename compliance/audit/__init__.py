"""Verifying and replaying what was stored and signed."""
