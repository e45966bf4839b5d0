"""Numerical tools that know nothing of bonds."""
