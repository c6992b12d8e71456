"""The world in which a plan is played, and how each part of it follows from the plugins."""
