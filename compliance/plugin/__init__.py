"""What a plugin declares, the hooks that it implements, and the registry that finds it."""
