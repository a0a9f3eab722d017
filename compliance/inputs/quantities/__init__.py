"""Metered quantities in the forms that operators keep: by interval, as meter indexes, or with their energy."""
