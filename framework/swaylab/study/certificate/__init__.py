"""Certificates: what no plan can achieve."""
