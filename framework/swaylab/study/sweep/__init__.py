"""Sweeps: many runs in one folder, each kept under a name that its settings decide."""
