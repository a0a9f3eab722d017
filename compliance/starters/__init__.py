"""New folders: an empty project, the demo, an imported project, or a plugin's package."""
