"""The runner, and what a method is handed while it computes."""
