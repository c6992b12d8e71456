"""Asks the plugins for their parts, and puts those together into a problem."""
