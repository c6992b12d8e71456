"""Plays plans out, and estimates what moves gain. `loop.py` has the order of a step."""
