"""`cross-check`: whether the month's readings can be true, by the physics of unsteady flow."""
