"""The one place that guesses. A guess fills in an option that the user could have typed.

Where an input can be read in two ways it stops, or leaves a note, with the option that settles it.
"""
