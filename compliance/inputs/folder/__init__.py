"""The project folder: which files hold which table, and the receipt of all that was read or not."""
