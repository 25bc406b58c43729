"""Periodic solutions: how they are computed, how stable they are, and how they are found."""
