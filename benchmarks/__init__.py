"""Measurements of speed. `python -m benchmarks --help` lists the parts."""
