"""Every key, declared once, and the settings that they resolve to."""
