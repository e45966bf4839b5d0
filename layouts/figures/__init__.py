"""Pure functions from results to Plotly figures.

Figures are plain dicts, which are many times faster to build than `go.Figure`.
"""
