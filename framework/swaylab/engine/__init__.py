"""Compiled kernels over plain arrays. Importing a module of kernels imports numba."""
