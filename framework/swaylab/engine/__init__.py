"""Compiled kernels over plain arrays. Importing a module here imports numba."""
