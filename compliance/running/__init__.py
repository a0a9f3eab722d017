"""What `Project` does to make a run: compute it, store it and write its reports."""
