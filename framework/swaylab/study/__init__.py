"""Puts the parts together: one run, sweeps and audits."""
