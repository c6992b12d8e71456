"""Fits a factor on the weights to what was seen of real cascades."""
