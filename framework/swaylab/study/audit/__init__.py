"""An audit: the smallest budget that tips a race."""
