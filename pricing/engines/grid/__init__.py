"""Backward induction on a grid of log firm value and short rate.

The `lattice` and `spectral` engines differ only in how they carry values from one date back to
the one before. Everything else is here: the domain, the decisions, refinement and reading off.
"""
