"""Hydra configs: the defaults, named data sets and experiment presets."""
